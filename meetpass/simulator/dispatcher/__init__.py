"""The dispatcher that decides meet by meet, in order of time.

A train moves in *legs*, from one *berth* to the next: its origin, or a track that is kept for it for as long as it may
need. A leg is booked whole and to the second, around those booked before, and only if the line can still be cleared.
"""
