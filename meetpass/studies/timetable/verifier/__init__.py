"""Checks a timetable result against its request. It shares no code with the model, only the two documents."""
