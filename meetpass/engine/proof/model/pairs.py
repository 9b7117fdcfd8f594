"""The rules between two trains: 6, 7 and 8. One literal a section says which of them runs it first."""

from collections.abc import Collection
from itertools import pairwise

from meetpass.engine.proof.model.journey import Journey
from meetpass.engine.proof.model.logic import Expression, Literal, negate


class Pair:
    """`one` is listed before `other` in the traffic."""

    def __init__(self, one: Journey, other: Journey) -> None:
        self.logic, self.tracks, self.line = one.logic, one.tracks, one.problem.line
        self.one, self.other = one, other
        self.opposing = one.step != other.step
        self.shared = range(max(one.lowest, other.lowest), min(one.highest, other.highest))
        self.one_first: dict[int, Literal] = {}  # on the sections that the two can never be on side by side

    def add_rules(self, sections: Collection[int], nodes: Collection[int]) -> None:
        """On these sections and at these nodes; and at any node between two of the sections where a hold takes time."""
        for section in sorted(sections):
            double = self.opposing and self.tracks.double(section)
            if double is False:
                self.one_first[section] = self._take_turns(section, self._order(section), True)
            elif double is not True:
                self._take_turns(section, self._new_order(section), negate(double))
        if self.opposing:
            self._meet_only_once()
        for node in sorted({*nodes, *(section for section in sections if section - 1 in sections)}):
            in_full = node in nodes or self.one.holds_take_time(node) or self.other.holds_take_time(node)
            self._change_order_only_where_one_waits(node, in_full)
            if in_full and not self.line.yard[node]:
                self._one_train_a_track(node)

    def _order(self, section: int) -> Literal:
        one, other = self.one, self.other
        (a, a_end), (b, b_end) = one.ends(section), other.ends(section)
        if one.is_past(a) and other.is_past(b):
            level = one.departure(a).low == other.departure(b).low
            if level and not (self.opposing or one.arrival(a_end).past or other.arrival(b_end).past):
                return self._new_order(section)
            return (one.departure(a).low, one.arrival(a_end).low) <= (other.departure(b).low, other.arrival(b_end).low)
        if one.is_past(a) or other.is_past(b):
            return one.is_past(a)
        if not self._could_lead(other, one, section):
            return True
        if not self._could_lead(one, other, section):
            return False
        before = self.one_first.get(section - 1)
        return before if before is not None and not self._can_swap(section) else self._new_order(section)

    def _new_order(self, section: int) -> Literal:
        one, other = self.one, self.other
        (a, a_end), (b, b_end) = one.ends(section), other.ends(section)
        hint = (one.hint_departure[a], one.hint_arrival[a_end]) <= (other.hint_departure[b], other.hint_arrival[b_end])
        return self.logic.choice(hint)

    def _could_lead(self, leader: Journey, follower: Journey, section: int) -> bool:
        (enters, leaves), (follows, _) = leader.ends(section), follower.ends(section)
        then, headway = follower.departure(follows).high, self.line.headway
        if self.opposing or self.line.absolute_block:
            return then - leader.arrival(leaves).low >= headway + self.line.turnout * self.opposing
        return then - leader.departure(enters).low >= headway

    def _take_turns(self, section: int, one_first: Literal, single: Literal) -> Literal:
        for leader, follower, when in ((self.one, self.other, one_first), (self.other, self.one, negate(one_first))):
            (_, leaves), (follows, _) = leader.ends(section), follower.ends(section)
            if when is False:
                continue
            if self.opposing or self.line.absolute_block:
                clearance = self.line.headway + self.line.turnout * self.opposing
                self.logic.precede(leader.arrival(leaves), follower.departure(follows), clearance, when, single)
            else:
                self._keeps_its_headway(leader, follower, section, when)
        return one_first

    def _keeps_its_headway(self, leader: Journey, follower: Journey, section: int, when: Literal) -> None:
        logic, headway, turnout, (enters, leaves) = (
            self.logic,
            self.line.headway,
            self.line.turnout,
            leader.ends(section),
        )
        for node, ahead, behind in (
            (enters, leader.departure(enters), follower.departure(enters)),
            (leaves, leader.arrival(leaves), follower.arrival(leaves)),
        ):
            logic.precede(ahead, behind, headway, when)
            if turnout and follower.may_take_siding(node):
                logic.precede(ahead, behind, headway + turnout, when, follower.call(node).in_siding)
        real = self.tracks.exists(enters) is True and self.tracks.exists(leaves) is True
        if headway == 0 and turnout and leader is self.other and real and not follower.is_past(enters):
            # In a dead heat the train listed first leads, so this leader, if it uses a turnout, must be ahead.
            lead = follower.departure(enters).value - leader.departure(enters).value
            lead += follower.arrival(leaves).value - leader.arrival(leaves).value
            for node in (enters, leaves):
                logic.require(lead >= 1, when, leader.call(node).in_siding)

    def _may_have_a_track_each(self, node: int) -> bool:
        """Without a siding."""
        return bool(self.line.yard[node]) or (self.opposing and self.tracks.two_mains(node) is not False)

    def _can_swap(self, node: int) -> bool:
        """Whether the two can be at a node together."""
        return self._may_have_a_track_each(node) or self.one.may_take_siding(node) or self.other.may_take_siding(node)

    def _meet_only_once(self) -> None:
        """A train that is first on a section was first on those behind it, and the other waits at least until then."""
        for train, rival in ((self.one, self.other), (self.other, self.one)):
            sections = sorted(self.one_first)[:: train.step]
            yields = [self.one_first[s] if train is self.other else negate(self.one_first[s]) for s in sections]
            if train is self.one:
                for section, (here, further) in zip(sections, pairwise(yields), strict=False):
                    if here is not further and not train.is_past(train.ends(section)[0]):
                        self.logic.require_any([negate(here), further])
            self._pays_for_yielding(train, rival, sections, yields)

    def _pays_for_yielding(self, train: Journey, rival: Journey, sections: list[int], yields: list[Literal]) -> None:
        """Implied by rule 6, but this form gives the linear relaxation the whole cost of each meeting place."""
        delays, clearance = train.delays, self.line.headway + self.line.turnout
        final = delays.at(delays.arrival_event(train.route[-1]))
        total: Expression = final.low
        covered = final.low
        for section, literal in zip(reversed(sections), reversed(yields), strict=True):
            node = train.ends(section)[0]
            if literal is False or train.is_past(node):
                break
            on_time = delays.on_time(delays.arrival_event(node) + 1) + self.tracks.shift(train.train, node).high
            delay = rival.arrival(node).low + clearance - on_time
            if delay > covered:
                total += (delay - covered) * literal
                covered = delay
        if covered > final.low:
            self.logic.require(final.value >= total)

    def _orders_around(self, node: int) -> tuple[Literal | None, Literal | None]:
        """Whether `one` is first on the section by which it comes, and on that by which it goes."""
        below, above = self.one_first.get(node - 1), self.one_first.get(node)
        return (below, above) if self.one.step > 0 else (above, below)

    def _change_order_only_where_one_waits(self, node: int, with_tracks: bool) -> None:
        one, other, logic, (came_first, goes_first) = self.one, self.other, self.logic, self._orders_around(node)
        if came_first is None or goes_first is None or came_first is goes_first:
            return
        if one.arrival(node).past or other.arrival(node).past:
            return
        one_falls_behind = came_first - goes_first
        if with_tracks and not self._may_have_a_track_each(node):
            sidings = one.call(node).in_siding + other.call(node).in_siding
            logic.require(sidings >= one_falls_behind)
            if not self.opposing:
                logic.require(sidings >= -one_falls_behind)
        if self.opposing:
            # Each leaves only after the other has come, so their two stays add up to twice the clearance.
            together = 2 * (self.line.headway + self.line.turnout) - one.dwell[node] - other.dwell[node]
            if together > 0:
                logic.require(one.wait(node) + other.wait(node) >= together * one_falls_behind)
            return
        for passed, passing, falls_behind in ((one, other, one_falls_behind), (other, one, -one_falls_behind)):
            if (overtaken := 2 * self.line.headway + passing.dwell[node] - passed.dwell[node]) > 0:
                logic.require(passed.wait(node) >= overtaken * falls_behind)

    def _one_train_a_track(self, node: int) -> None:
        one, other, line, logic = self.one, self.other, self.line, self.logic
        widest = max(1, line.headway + line.turnout)
        if any(b.arrival(node).low - a.departure(node).high >= widest for a, b in ((one, other), (other, one))):
            return
        if one.arrival(node).past and other.arrival(node).past:
            return
        ours, theirs = one.call(node).on_track, other.call(node).on_track
        one_main = negate(self.opposing and self.tracks.two_mains(node))
        sharing = {track: (ours[track], theirs[track], bool(track) or one_main) for track in ours if track in theirs}
        sharing = {track: both for track, both in sharing.items() if not any(each is False for each in both)}
        came_first, goes_first = self._orders_around(node)
        if self.opposing and came_first is not None and goes_first is not None and line.headway + line.turnout > 0:
            # Unless they meet here, rule 6 already keeps them far enough apart.
            for both in sharing.values() if came_first is not goes_first else ():
                logic.require_any([negate(came_first), goes_first, *map(negate, both)])
            return
        if sharing and (self.opposing or came_first is None):
            came_first = logic.choice(one.hint_arrival[node] < other.hint_arrival[node])
        for track, both in sharing.items():
            gap = max(1, line.headway + line.turnout * (track > 0))
            for first, then, when in ((one, other, came_first), (other, one, negate(came_first))):
                arrival = then.arrival(node)._replace(past=False)
                logic.precede(first.departure(node), arrival, gap, when, *both, self.tracks.exists(node))
