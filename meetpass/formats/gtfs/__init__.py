"""Routes of a GTFS feed as a corridor and its traffic."""
