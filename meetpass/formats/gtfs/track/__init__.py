"""The track that a published timetable needs. GTFS says nothing of it."""
