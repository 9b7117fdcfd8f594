"""The rules that bind one train alone: 1 to 5, 9, 10 and 12, and closures. A call gets them when asked for."""

from typing import NamedTuple

from meetpass.engine.problem import UNDECIDED, Paths
from meetpass.engine.proof.model.delays import Delays
from meetpass.engine.proof.model.logic import Expression, Literal, Logic, Time, negate
from meetpass.engine.proof.model.tracks import Berth, Tracks
from meetpass.engine.proof.model.windows import Windows


class Call(NamedTuple):
    on_track: dict[int, Literal]
    in_siding: Literal


_ON_THE_MAIN = Call({0: True}, False)


class Journey:
    def __init__(self, logic: Logic, tracks: Tracks, windows: Windows, hint: Paths, train: int) -> None:
        self.logic, self.tracks, self.train, self.problem = logic, tracks, train, tracks.problem
        self.delays, trains = Delays(logic, tracks, windows, hint, train), self.problem.trains
        self.route = route = self.delays.route
        self.step, self.lowest, self.highest = route.step, min(route[0], route[-1]), max(route[0], route[-1])
        self.hint_arrival, self.hint_departure, self.hint_track = (times[train].tolist() for times in hint[:3])
        self.dwell = trains.dwell[train].tolist()
        self._start = int(trains.start[train])
        self.calls: dict[int, Call] = {}
        self._berths: dict[int, list[Berth]] = {}
        self.lateness = self._lateness()
        self.moved = self._moved() if trains.change_cost[train] > 0 else False

    def arrival(self, node: int) -> Time:
        return self.delays.time(self.delays.arrival_event(node))

    def departure(self, node: int) -> Time:
        return self.delays.time(self.delays.arrival_event(node) + 1)

    def wait(self, node: int) -> Expression:
        """The delay gathered at a node."""
        event = self.delays.arrival_event(node)
        return self.delays.gained(event, event + 1)

    def ends(self, section: int) -> tuple[int, int]:
        """The nodes at which it enters and leaves a section."""
        return (section, section + 1) if self.step > 0 else (section + 1, section)

    def is_past(self, node: int) -> bool:
        return (self._start - node) * self.step > 0

    def _only_track(self, node: int) -> int:
        trains = self.problem.trains
        if self.is_past(node):
            return int(trains.known_track[self.train, node])
        standing = int(trains.standing[self.train]) if node == self._start else UNDECIDED
        return int(trains.fixed_track[self.train, node]) if standing == UNDECIDED else standing

    def berths(self, node: int) -> list[Berth]:
        if node not in self._berths:
            only, interior = self._only_track(node), self.lowest < node < self.highest
            berths = self.tracks.berths(self.train, node) if interior and not self.is_past(node) else []
            self._berths[node] = [berth for berth in berths if only in (UNDECIDED, berth.track)]
        return self._berths[node]

    def may_take_siding(self, node: int) -> bool:
        return self._only_track(node) > 0 or any(berth.track for berth in self.berths(node))

    def holds_take_time(self, node: int) -> bool:
        restarts = self.tracks.most_restart[self.train, node] > 0
        return any(restarts or berth.stay > self.dwell[node] for berth in self.berths(node))

    def call(self, node: int) -> Call:
        if node not in self.calls:
            if not self.lowest < node < self.highest:
                return _ON_THE_MAIN
            track = self._only_track(node)
            self.calls[node] = Call({track: True}, track > 0) if self.is_past(node) else self._planned_call(node)
        return self.calls[node]

    def _planned_call(self, node: int) -> Call:
        held, waits_freely = self._holds(node)
        sidings = {track: literal for track, literal in held.items() if track}
        in_siding = self.logic.any_of(sidings.values(), self.hint_track[node])
        if self._only_track(node) > 0:
            self.logic.require_any([in_siding])
        if not waits_freely:
            self._waits_only_if_held(node, list(held.values()))
        if self.tracks.most_restart[self.train, node] and self.tracks.may_hold[self.train, node]:
            self._pays_to_restart(node, sum(held.values()))
        return Call({0: negate(in_siding), **sidings}, in_siding)

    def _holds(self, node: int) -> tuple[dict[int, Literal], bool]:
        """A literal for a hold on each track, with its least stay; and whether the main lets it wait for any time."""
        logic, dwell, wait, event = self.logic, self.dwell[node], self.wait(node), self.delays.arrival_event(node)
        longest_wait = self.delays.at(event + 1).high - self.delays.at(event).low
        ready = max(self.hint_arrival[node] + dwell, self.problem.trains.not_before[self.train, node])
        held: dict[int, Literal] = {}
        least: Expression = 0
        waits_freely = False
        for track in sorted({berth.track for berth in self.berths(node)}):
            ways = [berth for berth in self.berths(node) if berth.track == track and berth.stay - dwell <= longest_wait]
            if not ways:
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
        if held:
            logic.require(wait >= least)
        if len(held) > 1:
            logic.model.add_at_most_one(held.values())
        return held, waits_freely

    def _waits_only_if_held(self, node: int, reasons: list[Literal]) -> None:
        """Or for the time at which its stop ends."""
        not_before = int(self.problem.trains.not_before[self.train, node])
        if not_before > self.arrival(node).low + self.dwell[node]:
            reasons = [*reasons, self.logic.choice(self.hint_departure[node] == not_before)]
            self.logic.require(self.departure(node).value == not_before, reasons[-1])
        self.logic.require(self.wait(node) <= 0, *map(negate, reasons))

    def _pays_to_restart(self, node: int, held: Expression) -> None:
        """Where the next node may not be built, the loss may fall anywhere up to one that is."""
        ahead, event = self.delays.next_certain(node), self.delays.arrival_event(node) + 1
        lost = self.delays.gained(event, self.delays.arrival_event(ahead))
        self.logic.require(lost >= int(self.problem.trains.restart[self.train, node]) * held)
        if not self.problem.line.pacing and ahead == node + self.step and self.tracks.exists(node) is True:
            self.logic.require(lost <= int(self.tracks.most_restart[self.train, node]) * held)

    def keeps_out_of_closures(self, section: int) -> None:
        node, ahead = self.ends(section)
        for first, last, start, end in self.problem.line.closures.tolist():
            if first <= section <= last and not self.is_past(node):
                enters, leaves = self.departure(node), self.arrival(ahead)
                if enters.low < end and leaves.high > start:
                    clear_before = self.logic.choice(self.hint_arrival[ahead] <= start)
                    self.logic.precede(leaves, Time(start, start, start), 0, clear_before)
                    self.logic.precede(Time(end, end, end), enters, 0, ~clear_before)

    def _lateness(self) -> Time:
        last = self.route[-1]
        arrival, due = self.arrival(last), int(self.problem.trains.due[self.train])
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
            self.logic.require(self.departure(node).value == times[node], ~moved)
            self.logic.require_any([moved, self.call(node).on_track.get(tracks[node], False)])
        return moved
