"""Passenger and freight timetables on a shared corridor: the hypergraph model of Talebian and Zou."""
