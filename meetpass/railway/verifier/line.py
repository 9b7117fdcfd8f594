"""The line as the rules see it: whole seconds, and the corridor's units throughout."""

from collections import defaultdict

import numpy as np

from meetpass.railway.clock import seconds, whole_seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.units import METRES_PER_DISTANCE, METRES_PER_LENGTH


class Line:
    """A place is a location's number in the list, and section n joins places n and n + 1. Track 0 is the main."""

    def __init__(self, corridor: Corridor, midnight: int = 0) -> None:
        self.corridor, self.rules = corridor, corridor.rules
        self.locations = corridor.locations
        self.index = corridor.indices()
        self.positions = np.array([location.position for location in self.locations], float)
        self.headway = whole_seconds(corridor.rules.headway_min)
        self.turnout = whole_seconds(corridor.rules.turnout_time_min)
        self.lengths_per_distance = METRES_PER_DISTANCE[corridor.units] / METRES_PER_LENGTH[corridor.units]

        self.yard = np.array([location.yard for location in self.locations])
        self.double = np.zeros(len(self.locations) - 1, bool)
        self.double[list(corridor.double_sections())] = True
        self.two_mains = np.append(self.double, False) | np.append(False, self.double)

        self.sidings = np.array([len(location.sidings) for location in self.locations])
        shape = len(self.locations), 1 + int(self.sidings.max())
        self.siding_length, self.siding_speed = np.zeros(shape), np.full(shape, np.inf)
        for place, location in enumerate(self.locations):
            for track, siding in enumerate(location.sidings, start=1):
                self.siding_length[place, track] = siding.length
                self.siding_speed[place, track] = siding.speed_limit or np.inf

        self.closures: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for closure in corridor.closures:
            times = midnight + seconds(closure.start), midnight + seconds(closure.end)
            for section in corridor.sections_of(closure):
                self.closures[section].append(times)

    def section_name(self, section: int) -> str:
        return f"{self.locations[section].id} – {self.locations[section + 1].id}"
