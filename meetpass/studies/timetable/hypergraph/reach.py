"""When one train can be where, around the trains already placed. Sets of instants are the bits of an integer."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from meetpass.studies.timetable.hypergraph.limits import Room
from meetpass.studies.timetable.hypergraph.runs import Path, Run


def instants(bits: int) -> list[int]:
    found = []
    while bits:
        found.append(earliest(bits))
        bits &= bits - 1
    return found


def earliest(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def between(first: int, last: int) -> int:
    first = max(0, first)
    return (1 << last + 1) - (1 << first) if first <= last else 0


class Reach:
    def __init__(self, run: Run, room: Room, only: Mapping[int, int] | None = None) -> None:
        """`only` restricts some points of the path to the instants given."""
        self.run = run
        horizon = between(0, room.limits.line.grid.last)
        self._at_point = [horizon] * (len(run.spans) + 1)
        self._in_span = [horizon] * len(run.spans)
        for point, window in run.windows.items():
            self._at_point[point] &= between(window[0], min(window[1], room.limits.line.grid.last))
        for point, bits in (only or {}).items():
            self._at_point[point] &= bits
        for use in room.limits.uses(run):
            free = room.free(use.limit)
            for span in range(use.first, use.last):
                self._in_span[span] &= free
            if use.first == use.last:
                for ahead in range(use.lead + 1):
                    self._at_point[use.first] &= ~((horizon ^ free) << ahead)

    def possible(self) -> list[int]:
        """For each point, the instants that lie on some whole path. All are empty if there is none."""
        return self._backward(self._forward(self._at_point[0]))

    def allows(self, path: Path) -> bool:
        if len(path) != len(self._at_point) or min(path) < 0:
            return False
        spans = zip(self.run.spans, self._in_span, pairwise(path), strict=True)
        return all(bits >> instant & 1 for bits, instant in zip(self._at_point, path, strict=True)) and all(
            end - start in span.choices and not between(start, end - 1) & ~clear for span, clear, (start, end) in spans
        )

    def quickest_paths(self) -> Iterator[Path]:
        """For each possible departure, a path that arrives first."""
        for departure in instants(self.possible()[0]):
            reached = self._forward(1 << departure)
            path = [earliest(reached[-1])]
            for span in reversed(range(len(self.run.spans))):
                starts = (1 << path[-1] >> steps & clear for steps, clear in self._ways(span))
                path.append(next(earliest(bits) for bits in starts if bits & reached[span]))
            yield path[::-1]

    def _ways(self, span: int) -> Iterator[tuple[int, int]]:
        """Each length that the span may have, and the instants from which that many steps are clear."""
        clear, checked = -1, 0
        for steps in self.run.spans[span].choices:
            while checked < steps and clear:
                clear &= self._in_span[span] >> checked
                checked += 1
            yield steps, clear

    def _forward(self, departures: int) -> list[int]:
        reached = [departures]
        for span in range(len(self.run.spans)):
            ends = 0
            for steps, clear in self._ways(span):
                ends |= (reached[-1] & clear) << steps
            reached.append(ends & self._at_point[span + 1])
        return reached

    def _backward(self, reached: list[int]) -> list[int]:
        for span in reversed(range(len(self.run.spans))):
            starts = 0
            for steps, clear in self._ways(span):
                starts |= reached[span + 1] >> steps & clear
            reached[span] &= starts
        return reached
