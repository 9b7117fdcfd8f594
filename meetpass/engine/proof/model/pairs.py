"""The rules between two trains: 6, 7 and 8. One literal a section says which of them runs it first."""

from itertools import pairwise

from meetpass.engine.proof.model.journey import Journey
from meetpass.engine.proof.model.logic import Expression, Literal, negate
from meetpass.engine.proof.model.tracks import Tracks


class Pair:
    """`one` is listed before `other` in the traffic."""

    def __init__(self, tracks: Tracks, one: Journey, other: Journey) -> None:
        self.logic, self.line, self.tracks = one.logic, tracks.problem.line, tracks
        self.one, self.other = one, other
        self.opposing = one.step != other.step
        self.sections = range(max(one.lowest, other.lowest), min(one.highest, other.highest))
        self.one_first: dict[int, Literal] = {}

    def add_rules(self) -> None:
        for section in self.sections:
            if not (self.opposing and self.line.double[section]):
                self.one_first[section] = first = self._order(section)
                self._runs_behind(self.one, self.other, section, first)
                self._runs_behind(self.other, self.one, section, negate(first))
        if self.opposing:
            self._meet_only_once()
        for node in self.sections[1:]:
            self._change_order_only_where_one_waits(node)
            if not self.line.yard[node]:
                self._one_train_a_track(node)

    def _order(self, section: int) -> Literal:
        one, other = self.one, self.other
        (a, a_end), (b, b_end) = one.ends(section), other.ends(section)
        if one.departure[a].past and other.departure[b].past:
            return (one.departure[a].low, one.arrival[a_end].low) <= (other.departure[b].low, other.arrival[b_end].low)
        if one.departure[a].past or other.departure[b].past:
            return one.departure[a].past
        if not self._could_lead(other, one, section):
            return True
        if not self._could_lead(one, other, section):
            return False
        before = self.one_first.get(section - 1)
        if before is not None and not self._can_swap(section):
            return before
        hint = (one.hint_departure[a], one.hint_arrival[a_end]) <= (other.hint_departure[b], other.hint_arrival[b_end])
        return self.logic.choice(hint)

    def _could_lead(self, leader: Journey, follower: Journey, section: int) -> bool:
        (enters, leaves), (follows, _) = leader.ends(section), follower.ends(section)
        then, headway = follower.departure[follows].high, self.line.headway
        if self.opposing or self.line.absolute_block:
            return then - leader.arrival[leaves].low >= headway + self.line.turnout * self.opposing
        return then - leader.departure[enters].low >= headway

    def _runs_behind(self, leader: Journey, follower: Journey, section: int, when: Literal) -> None:
        if when is False:
            return
        logic, headway, turnout = self.logic, self.line.headway, self.line.turnout
        (enters, leaves), (follows, _) = leader.ends(section), follower.ends(section)
        if self.opposing or self.line.absolute_block:
            logic.precede(leader.arrival[leaves], follower.departure[follows], headway + turnout * self.opposing, when)
            return
        for node, ahead, behind in (
            (enters, leader.departure[enters], follower.departure[enters]),
            (leaves, leader.arrival[leaves], follower.arrival[leaves]),
        ):
            logic.precede(ahead, behind, headway, when)
            if turnout and follower.in_siding[node] is not False:
                logic.precede(ahead, behind, headway + turnout, when, follower.in_siding[node])
        real = self.tracks.exists(enters) is True and self.tracks.exists(leaves) is True
        if headway == 0 and turnout and leader is self.other and real and not follower.departure[enters].past:
            # In a dead heat the train listed first leads, so this leader, if it uses a turnout, must be ahead.
            lead = follower.departure[enters].value - leader.departure[enters].value
            lead += follower.arrival[leaves].value - leader.arrival[leaves].value
            for node in (enters, leaves):
                logic.require(lead >= 1, when, leader.in_siding[node])

    def _can_swap(self, node: int) -> bool:
        """Whether the two can be at a node together."""
        apart = self.line.yard[node] or (self.opposing and self.line.two_mains[node])
        return bool(apart) or self.one.in_siding[node] is not False or self.other.in_siding[node] is not False

    def _meet_only_once(self) -> None:
        """A train that is first on a section was first on those behind it, and the other waits at least until then."""
        for train, rival in ((self.one, self.other), (self.other, self.one)):
            sections = sorted(self.one_first)[:: train.step]
            yields = [self.one_first[s] if train is self.other else negate(self.one_first[s]) for s in sections]
            if train is self.one:
                for section, (here, further) in zip(sections, pairwise(yields), strict=False):
                    if here is not further and not train.departure[train.ends(section)[0]].past:
                        self.logic.require_any([negate(here), further])
            self._pays_for_yielding(train, rival, sections, yields)

    def _pays_for_yielding(self, train: Journey, rival: Journey, sections: list[int], yields: list[Literal]) -> None:
        """Implied by rule 6, but this form gives the linear relaxation the whole cost of each meeting place."""
        last = train.route[-2]
        if train.departure[last].past:
            return
        floor = covered = train.least_delay[last]
        total: Expression = floor
        for section, literal in zip(reversed(sections), reversed(yields), strict=True):
            node = train.ends(section)[0]
            departure = train.departure[node]
            if literal is False or departure.past:
                break
            latest_on_time = train.on_time[node] + self.tracks.shift(train.train, node).high
            delay = rival.arrival[node].low + self.line.headway + self.line.turnout - latest_on_time
            if delay > covered:
                total += (delay - covered) * literal
                covered = delay
        if covered > floor:
            self.logic.require(train.delay[last] >= total)

    def _change_order_only_where_one_waits(self, node: int) -> None:
        below, above = self.one_first.get(node - 1), self.one_first.get(node)
        if below is None or above is None or below is above:
            return
        one, other, logic = self.one, self.other, self.logic
        if one.arrival[node].past or other.arrival[node].past:
            return
        came_first, goes_first = (below, above) if one.step > 0 else (above, below)
        sidings = one.in_siding[node] + other.in_siding[node]
        one_track_each = not self.line.yard[node] and not (self.opposing and self.line.two_mains[node])
        dwells = [int(self.tracks.problem.trains.dwell[journey.train, node]) for journey in (one, other)]
        if one_track_each:
            logic.require(sidings >= came_first - goes_first)
        if self.opposing:
            # Each leaves only after the other has come, so their two stays add up to twice the clearance.
            if (together := 2 * (self.line.headway + self.line.turnout) - sum(dwells)) > 0:
                logic.require(one.wait[node] + other.wait[node] >= together * (came_first - goes_first))
            return
        if one_track_each:
            logic.require(sidings >= goes_first - came_first)
        for passed, dwell, sign in ((one, dwells[0] - dwells[1], 1), (other, dwells[1] - dwells[0], -1)):
            if (overtaken := 2 * self.line.headway - dwell) > 0:
                logic.require(passed.wait[node] >= overtaken * sign * (came_first - goes_first))

    def _one_train_a_track(self, node: int) -> None:
        one, other, line, logic = self.one, self.other, self.line, self.logic
        widest = max(1, line.headway + line.turnout)
        if any(b.arrival[node].low - a.departure[node].high >= widest for a, b in ((one, other), (other, one))):
            return
        if one.arrival[node].past and other.arrival[node].past:
            return
        below, above = self.one_first.get(node - 1), self.one_first.get(node)
        came_first, goes_first = (below, above) if one.step > 0 else (above, below)
        shared = [track for track in one.on_track[node] if track in other.on_track[node]]
        if self.opposing and line.two_mains[node]:
            shared = [track for track in shared if track]
        if self.opposing and below is not None and above is not None and line.headway + line.turnout > 0:
            # Unless they meet here, rule 6 already keeps them far enough apart.
            for track in shared if below is not above else ():
                both = (one.on_track[node][track], other.on_track[node][track])
                logic.require_any([negate(came_first), goes_first, *map(negate, both)])
            return
        if self.opposing and shared:
            came_first = logic.choice(one.hint_arrival[node] < other.hint_arrival[node])
        for track in shared:
            gap = max(1, line.headway + line.turnout * (track > 0))
            both = (one.on_track[node][track], other.on_track[node][track], self.tracks.exists(node))  # type: ignore[assignment]
            for first, then, when in ((one, other, came_first), (other, one, negate(came_first))):
                logic.precede(first.departure[node], then.arrival[node]._replace(past=False), gap, when, *both)
