"""From the trips' calls to one line of stations, and the part of each trip that runs on it."""
