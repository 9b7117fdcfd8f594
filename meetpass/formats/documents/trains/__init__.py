"""The parts of traffic and timetables, as spreadsheets give them."""
