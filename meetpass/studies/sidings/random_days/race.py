"""Finding the layout with the least expected cost. A challenger gets more days only while it keeps up."""

import time
from collections.abc import Iterable, Sequence
from random import Random

from meetpass.engine.choices import Choices, Layout, without
from meetpass.studies.sidings.random_days.days import RandomDays

_FIRST_DAYS, _FEWEST_FULL_DAYS, _MOST_FULL_DAYS = 4, 8, 128
_FULL_RUNS = 100  # a full run of days is short enough for about this many in the time
_BEHIND = 0.7  # standard errors by which a challenger may trail and go on
_FINAL_SHARE, _FINALISTS = 0.25, 5
_FROM_THE_LEADER = 0.7  # the share of challengers that are its neighbours, not another finisher's
_DRAWS = 200  # with no new layout among so many, there is none nearby


class Race:
    def __init__(self, days: RandomDays, choices: Choices, random: Random) -> None:
        """`choices` says which layouts may run."""
        self.days, self.choices, self.random = days, choices, random
        self._end, self._full = 0.0, _FEWEST_FULL_DAYS

    def run(self, seeds: Sequence[Layout], seconds: float) -> list[Layout]:
        """The layouts that lasted, the best first; none if there was no time. The first seed must be allowed."""
        began, leader = time.monotonic(), seeds[0]
        self._end = began + seconds * (1 - _FINAL_SHARE)
        known = len(self.days.days.get(leader, []))
        if not self.days.run([leader], known + _FIRST_DAYS, self._stop):
            return []
        days_in_the_time = seconds * _FIRST_DAYS / (time.monotonic() - began + 1e-6)
        self._full = int(min(_MOST_FULL_DAYS, max(_FEWEST_FULL_DAYS, days_in_the_time / _FULL_RUNS)))
        finishers, tried = [leader], {leader}
        for challenger in self._challengers(seeds, finishers, tried):
            tried.add(challenger)
            if self._keeps_up(challenger, finishers[0]):
                finishers[:] = self._ranked([*finishers, challenger], self._full)
        self._end = began + seconds
        return self._final(finishers[:_FINALISTS]) + finishers[_FINALISTS:]

    def _stop(self) -> bool:
        return time.monotonic() > self._end or self.days.control.should_stop()

    def _challengers(self, seeds: Sequence[Layout], finishers: list[Layout], tried: set[Layout]) -> Iterable[Layout]:
        """The seeds, then the leader without each of its parts, then neighbours. The two collections grow meanwhile."""
        while not self._stop():
            leader = finishers[0]
            fewer = [without(leader, part) for part in leader]
            near = (self.choices.neighbour(self._parent(finishers), self.random) for _ in range(_DRAWS))
            fresh = (each for some in (seeds, fewer, near) for each in some if each not in tried)
            if (challenger := next(filter(self.choices.allows, fresh), None)) is None:
                return
            yield challenger

    def _parent(self, finishers: list[Layout]) -> Layout:
        return finishers[0] if self.random.random() < _FROM_THE_LEADER else self.random.choice(finishers[:_FINALISTS])

    def _keeps_up(self, challenger: Layout, leader: Layout) -> bool:
        count = _FIRST_DAYS
        while self.days.run([leader, challenger], count, self._stop):
            behind = self.days.difference(challenger, leader, count)
            if count == self._full:
                return True
            if behind and behind.mean > _BEHIND * behind.error:
                break
            count = min(self._full, 2 * count)
        return False

    def _ranked(self, layouts: list[Layout], count: int) -> list[Layout]:
        """Of two that cost the same, the one with less in it comes first."""
        return sorted(layouts, key=lambda each: (round(self.days.objectives(each)[:count].mean(), 9), len(each)))

    def _final(self, finalists: list[Layout]) -> list[Layout]:
        """More days for those that cannot yet be told from the leader."""
        count, out = self._full, list[Layout]()
        while len(finalists) > 1 and count < 16 * _MOST_FULL_DAYS:
            count += max(_FIRST_DAYS, count // 4)
            if not self.days.run(finalists, count, self._stop):
                break
            finalists = self._ranked(finalists, count)
            behind = self.days.difference(finalists[-1], finalists[0], count)
            if behind and behind.mean >= behind.margin:
                out.insert(0, finalists.pop())
        return finalists + out
