"""A working timetable: stations down the side and a column a train, or the same turned round.

It is rewritten as a plain table with one row a time, which is then read like any other.
"""
