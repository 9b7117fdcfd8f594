"""Making the trains' pasts agree on where each is now. Whatever was not reported gives way to what was."""

from collections.abc import Iterator, Sequence

from meetpass.engine.problem import BARRED, Problem
from meetpass.problems import BadInput
from meetpass.problems import Problem as Fault
from meetpass.railway.clock import clock
from meetpass.railway.plan import track_name
from meetpass.studies.dispatch.past import Past, Sighting

_CHANGES_A_CALL = 10  # any more, and the changes are undoing each other


class Snapshot:
    def __init__(self, problem: Problem, pasts: Sequence[Past], trains: Sequence[str], places: Sequence[str]) -> None:
        self.line, self.trains, self.now = problem.line, problem.trains, problem.line.now
        self.pasts, self.names, self.places = pasts, trains, places

    def settle(self) -> None:
        """Raises `BadInput` only if two reports cannot both be true."""
        for _ in range(_CHANGES_A_CALL * sum(len(past.arrivals) for past in self.pasts)):
            if not any(self._mend(past) for past in self.pasts if self._is_on_the_line(past)):
                break
        else:
            message = "No order of the trains agrees with all of them."
            raise BadInput(Fault("options.reports", message, "Report all the trains as of one time."))
        for past in sorted(
            filter(self._is_running, self.pasts), key=lambda each: (each.departures[-1], each.arrivals[-1])
        ):
            opens = int(self.trains.opens[past.train, past.node])
            past.arrivals[-1] = max(
                past.arrivals[-1], opens, *(time + self.line.headway for time in self._led_by(past))
            )

    def _led_by(self, past: Past) -> Iterator[int]:
        """When each train that it follows leaves its section. It cannot do so sooner than a headway later."""
        behind, own = past.node - past.route.step, (past.departures[-1], past.arrivals[-1], past.train)
        for other in () if self.line.absolute_block else self.pasts:
            if other.route.step == past.route.step and behind in other.route[: other.call]:
                call = other.route.index(behind)
                if (other.departures[call], other.arrivals[call + 1], other.train) < own:
                    yield other.arrivals[call + 1]

    def _is_running(self, past: Past) -> bool:
        return past.call > 0 and past.arrivals[-1] >= self.now

    def _is_on_the_line(self, past: Past) -> bool:
        return self._is_running(past) or 0 < past.call < len(past.route) - 1

    def _mend(self, past: Past) -> bool:
        """Whether anything had to change."""
        running = self._is_running(past)
        since, clashes = (past.departures[-1], self._on_section) if running else (past.arrivals[-1], self._on_track)
        for other in self.pasts:
            is_recent = (
                other is not past and other.call > 0 and (self._is_on_the_line(other) or other.arrivals[-1] >= since)
            )
            if is_recent and (clashes(past, other) or self._face_to_face(past, other)):
                return True
        return False

    def _on_section(self, past: Past, other: Past) -> bool:
        follows, behind = other.route.step == past.route.step, past.node - past.route.step
        entry = behind if follows else past.node
        if entry not in other.route[: other.call] or (not follows and self.line.double[min(behind, past.node)]):
            return False
        call, exclusive = other.route.index(entry), not follows or self.line.absolute_block
        if other.arrivals[call + 1] < self.now:
            return self._came_after(past, other, call, exclusive)
        if not exclusive:
            return self._keep_order(past, other)
        if _hold_one_back(past, other):
            return True
        raise self._contradiction(past, other, self._section(past))

    def _came_after(self, past: Past, other: Past, call: int, exclusive: bool) -> bool:
        """The other has run the section that this one is still on, so it went first."""
        ours = past.call - 1
        free_from = other.arrivals[call + 1] if exclusive else other.departures[call]
        if past.departures[ours] >= free_from:
            return False
        seen, gap = past.sighting_at(ours), self.line.headway + self.line.turnout
        made_up = seen is not None and seen.has_left and not seen.departure_given
        if seen and made_up and free_from <= seen.latest_departure:
            past.departures[ours] = min(free_from + gap, seen.latest_departure)
        elif (
            exclusive
            and not other.surely_left(call)
            and (past.surely_left(ours) or other.departures[call] >= past.departures[ours])
        ):
            other.stay_at(call)
        elif not exclusive and not other.surely_reached(call + 1):
            other.stop_short_of(call + 1, self.now)
        elif not past.surely_left(ours):
            past.stay_at(ours)
        else:
            return self._fit_made_up_times(past, other, call, exclusive)
        return True

    def _fit_made_up_times(self, past: Past, other: Past, call: int, exclusive: bool) -> bool:
        """Both were reported, so one of the times between is wrong, or one of the trains was quicker than it can be."""
        ours, arrived, left = past.sighting_at(past.call - 1), other.sighting_at(call + 1), other.sighting_at(call)
        before = past.departures[-1], other.departures[call], other.arrivals[call + 1]
        fixed_end = other.arrivals[call + 1] if exclusive and arrived and arrived.arrival_given else 0
        fixed_start = other.departures[call] if left and left.departure_given else 0
        if ours and not ours.departure_given:
            past.departures[-1] = min(
                self.now - 1, max(ours.latest_departure, past.departures[-1], fixed_end, fixed_start)
            )
        if past.departures[-1] < max(fixed_end, fixed_start):
            raise self._contradiction(past, other, self._section(past))
        other.leave_by(call, past.departures[-1] - 1)
        if exclusive:
            other.arrivals[call + 1] = min(other.arrivals[call + 1], past.departures[-1])
        return before != (past.departures[-1], other.departures[call], other.arrivals[call + 1])

    def _keep_order(self, one: Past, other: Past) -> bool:
        """Two trains on one section, the same way: the one that was seen further on entered first."""
        seen = {each: sighting for each in (one, other) if (sighting := each.sighting_at(each.call - 1))}
        if len(seen) < 2 or not all(sighting.has_left for sighting in seen.values()):
            return False
        leader, follower = sorted((one, other), key=lambda each: (each.departures[-1], each.train))
        before = one.departures[-1], other.departures[-1]
        if _is_ahead(seen[follower], seen[leader], one.route.step):
            leader, follower = follower, leader
        elif before[0] != before[1] or not _is_ahead(seen[leader], seen[follower], one.route.step):
            return False
        follower.departures[-1] = min(
            leader.departures[-1] + max(1, self.line.headway), seen[follower].latest_departure
        )
        leader.leave_by(leader.call - 1, follower.departures[-1] - 1)
        return before != (one.departures[-1], other.departures[-1])

    def _on_track(self, past: Past, other: Past) -> bool:
        if self.line.yard[past.node] or past.node not in other.route[1:-1]:
            return False
        call = other.route.index(past.node)
        if not self._share(past, past.call, other, call, past.tracks[-1]):
            return False
        seen, has_gone = past.sighting_at(past.call), call < other.call
        may_come_later = seen and not seen.arrival_given and not other.surely_reached(call)
        if has_gone and seen and may_come_later and other.departures[call] < min(seen.time, self.now - 1):
            past.arrivals[-1] = other.departures[call] + 1
            return True
        # The later comer is the likelier to have been turned aside or stopped.
        calls = sorted(((past, past.call), (other, call)), key=lambda each: -each[0].arrivals[each[1]])
        if any(self._take_another_track(*each) for each in calls):
            return True
        for each, at in calls:
            if not each.surely_reached(at):
                each.stop_short_of(at, self.now)
                return True
        if has_gone:
            return False
        raise self._contradiction(past, other, f"{track_name(past.tracks[-1])} at {self.places[past.node]}")

    def _share(self, one: Past, call: int, other: Past, its_call: int, track: int) -> bool:
        """Whether the other was on this track while the one was at the place."""
        if its_call > other.call or other.arrivals[its_call] >= self.now or other.tracks[its_call] != track:
            return False
        if track == 0 and self.line.two_mains[one.route[call]] and one.route.step != other.route.step:
            return False
        leaves = [each.departures[at] if at < each.call else self.now for each, at in ((one, call), (other, its_call))]
        return one.arrivals[call] <= leaves[1] and other.arrivals[its_call] <= leaves[0]

    def _take_another_track(self, past: Past, call: int) -> bool:
        seen, node = past.sighting_at(call), past.route[call]
        if seen and seen.track_given:
            return False
        callers = [
            (other, other.route.index(node)) for other in self.pasts if other is not past and node in other.route[1:-1]
        ]
        for track, stay in enumerate(self.trains.stay[past.train, node].tolist()):
            if (track == 0 or stay != BARRED) and not any(self._share(past, call, *each, track) for each in callers):
                past.tracks[call] = track
                return True
        return False

    def _face_to_face(self, past: Past, other: Past) -> bool:
        """Two trains with nowhere between them to meet: if either is only assumed to be there, it is not."""
        step = past.route.step
        if other.route.step == step or not self._is_on_the_line(other):
            return False
        between = range(past.node, other.node + step, step)
        if not between or any(self._can_meet(past, other, node) for node in between):
            return False
        return _hold_one_back(past, other)

    def _can_meet(self, one: Past, other: Past, node: int) -> bool:
        if (
            self.line.yard[node]
            or self.line.two_mains[node]
            or node not in one.route[:-1]
            or node not in other.route[:-1]
        ):
            return True
        in_a_siding = any(each.node == node and each.tracks[-1] > 0 for each in (one, other))
        return in_a_siding or bool((self.trains.stay[[one.train, other.train], node, 1:] != BARRED).any())

    def _section(self, past: Past) -> str:
        return f"the track between {self.places[past.node - past.route.step]} and {self.places[past.node]}"

    def _contradiction(self, one: Past, other: Past, where: str) -> BadInput:
        first, second = sorted(self.names[each.train] for each in (one, other))
        message = f"By {clock(self.now)}, {first} and {second} would both have been on {where} at once."
        return BadInput(Fault("options.reports", message, "Correct one of the reports."))


def _hold_one_back(one: Past, other: Past) -> bool:
    """Undo the later of their last departures that was only assumed. False if both were reported."""
    for each in sorted((one, other), key=lambda each: -each.departures[-1]):
        if not each.surely_left(each.call - 1):
            each.stay_at(each.call - 1)
            return True
    return False


def _is_ahead(one: Sighting, other: Sighting, step: int) -> bool:
    """Whether reports of two trains on one section say that the first leads."""
    if one.position is not None and other.position is not None and one.time == other.time:
        return (one.position - other.position) * step > 0
    # Else the one that could have entered later is behind. A departure that was reported is never moved.
    return one.latest_departure < other.latest_departure
