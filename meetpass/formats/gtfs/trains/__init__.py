"""The trains on the line: their times at every location, their days and their turnarounds."""
