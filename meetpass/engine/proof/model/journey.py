"""One train's variables, and the rules that bind it alone: 1 to 5, and closures."""

from meetpass.engine.problem import UNDECIDED, Paths
from meetpass.engine.proof.model.logic import Expression, Literal, Logic, Time, negate
from meetpass.engine.proof.model.tracks import Berth, Tracks
from meetpass.engine.proof.model.windows import Windows


class Journey:
    def __init__(self, logic: Logic, tracks: Tracks, windows: Windows, hint: Paths, train: int) -> None:
        self.logic, self.train, self.problem = logic, train, tracks.problem
        trains = self.problem.trains
        self.route = route = self.problem.route(train)
        self.step, self.lowest, self.highest = route.step, min(route), max(route)
        self.hint_arrival, self.hint_departure, self.hint_track = (times[train].tolist() for times in hint[:3])
        self.on_time, self.least_delay, self._most_delay = (limits[train].tolist() for limits in windows)
        self._dwell, self._not_before = trains.dwell[train].tolist(), trains.not_before[train].tolist()
        self._hint_shift = tracks.hint_shift[train].tolist()
        self._start = int(trains.start[train])

        self.delay: dict[int, Expression] = {}
        self.arrival: dict[int, Time] = {}
        self.departure: dict[int, Time] = {}
        self.on_track: dict[int, dict[int, Literal]] = {}
        self.in_siding: dict[int, Literal] = dict.fromkeys(route, False)
        self.wait: dict[int, Expression] = {}  # the delay gathered at a node
        for node in route:
            self._call(tracks, node)
        self._keeps_out_of_closures()
        self.lateness = self._lateness()
        self.moved = self._moved() if trains.change_cost[train] > 0 else False

    def _is_past(self, node: int) -> bool:
        return (self._start - node) * self.step > 0

    def _call(self, tracks: Tracks, node: int) -> None:
        shift, before = tracks.shift(self.train, node), node - self.step

        def time(base: int, at: int, past: bool) -> Time:
            low, high = base + self.least_delay[at] + shift.low, base + self._most_delay[at] + shift.high
            return Time(self.delay[at] + (base + shift.value), low, high, past)

        if node != self.route[0]:
            arrives = self.on_time[node] - self._dwell[node]
            past = self._is_past(before) and arrives + self.least_delay[before] < self.problem.line.now
            self.arrival[node] = time(arrives, before, past)
        if node == self.route[-1]:
            return
        berths = tracks.berths(self.train, node)
        if node == self.route[0] or self._is_past(node):
            self.delay[node] = self._new_delay(node)
            track = int(self.problem.trains.known_track[self.train, node]) if node != self.route[0] else 0
            self.on_track[node], self.in_siding[node] = {track: True}, track > 0
        elif berths or self._not_before[node] > self.arrival[node].low + self._dwell[node]:
            self.delay[node] = self._new_delay(node)
            self._waits_only_where_it_may(node, berths)
        else:
            self.delay[node], self.on_track[node] = self.delay[before], {0: True}
            if self.least_delay[node] > self.least_delay[before]:
                self.logic.require(self.delay[node] >= self.least_delay[node])
            if self._most_delay[node] < self._most_delay[before]:
                self.logic.require(self.delay[node] <= self._most_delay[node])
        if node != self.route[0]:
            self.wait[node] = 0 if self.delay[node] is self.delay[before] else self.delay[node] - self.delay[before]
        self.departure[node] = time(self.on_time[node], node, self._is_past(node))

    def _new_delay(self, node: int) -> Expression:
        hint = self.hint_departure[node] - self.on_time[node] - self._hint_shift[node]
        return self.logic.integer(self.least_delay[node], self._most_delay[node], hint)

    def _waits_only_where_it_may(self, node: int, berths: list[Berth]) -> None:
        logic, dwell, before = self.logic, self._dwell[node], node - self.step
        wait = self.delay[node] - self.delay[before]
        most = self._most_delay[node] - self.least_delay[before]
        standing = int(self.problem.trains.standing[self.train]) if node == self._start else UNDECIDED
        ready = max(self.hint_arrival[node] + dwell, self._not_before[node])
        held: dict[int, Literal] = {}
        least: Expression = 0
        waits_freely = False
        for track in sorted({berth.track for berth in berths}):
            ways = [berth for berth in berths if berth.track == track and berth.stay - dwell <= most]
            if not ways or standing not in (UNDECIDED, track):
                continue
            shortest = min(way.stay for way in ways) - dwell
            if track == 0 and shortest == 0 and ways[0].available is True:
                waits_freely = True
                continue
            held[track] = logic.choice(self.hint_track[node] == track and (track or self.hint_departure[node] > ready))
            least += shortest * held[track]
            logic.require_any([~held[track], *(way.available for way in ways)])
            for way in ways:
                if way.stay - dwell > shortest:
                    logic.require(wait >= way.stay - dwell, held[track], way.available)
        logic.require(wait >= least)
        if len(held) > 1:
            logic.model.add_at_most_one(held.values())
        sidings = {track: literal for track, literal in held.items() if track}
        self.in_siding[node] = logic.any_of(sidings.values(), self.hint_track[node])
        self.on_track[node] = {0: negate(self.in_siding[node]), **sidings}
        if standing > 0:
            logic.require_any([self.in_siding[node]])
        if waits_freely:
            return
        if self._not_before[node] > self.arrival[node].low + dwell:
            held[-1] = logic.choice(self.hint_departure[node] == self._not_before[node])
            logic.require(self.delay[node] == self._not_before[node] - self.on_time[node], held[-1])
        logic.require(wait <= 0, *map(negate, held.values()))

    def _keeps_out_of_closures(self) -> None:
        for first, last, start, end in self.problem.line.closures.tolist():
            for section in range(max(first, self.lowest), min(last + 1, self.highest)):
                node, ahead = self.ends(section)
                enters, leaves = self.departure[node], self.arrival[ahead]
                if not enters.past and enters.low < end and leaves.high > start:
                    clear_before = self.logic.choice(self.hint_arrival[ahead] <= start)
                    self.logic.precede(leaves, Time(start, start, start), 0, clear_before)
                    self.logic.precede(Time(end, end, end), enters, 0, ~clear_before)

    def _lateness(self) -> Time:
        last = self.route[-1]
        arrival, due = self.arrival[last], int(self.problem.trains.due[self.train])
        if arrival.low >= due:
            return Time(arrival.value - due, arrival.low - due, arrival.high - due)
        most = max(0, arrival.high - due)
        late = self.logic.integer(0, most, self.hint_arrival[last] - due)
        self.logic.require(late >= arrival.value - due)
        return Time(late, 0, most)

    def _moved(self) -> Literal:
        trains = self.problem.trains
        times, tracks = trains.known_departure[self.train].tolist(), trains.known_track[self.train].tolist()
        ahead = range(self._start, self.route[-1], self.step)
        moved = self.logic.choice(
            any((self.hint_departure[n], self.hint_track[n]) != (times[n], tracks[n]) for n in ahead)
        )
        for node in ahead:
            self.logic.require(self.departure[node].value == times[node], ~moved)
            self.logic.require_any([moved, self.on_track[node].get(tracks[node], False)])
        return moved

    def ends(self, section: int) -> tuple[int, int]:
        """The nodes at which it enters and leaves a section."""
        return (section, section + 1) if self.step > 0 else (section + 1, section)
