"""The side constraints (3.1 to 3.4) as limits: things that only so many trains may use in one step."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from meetpass.studies.timetable.hypergraph.line import Line
from meetpass.studies.timetable.hypergraph.runs import Path, Run

Counts = NDArray[np.int64]


@dataclass(frozen=True)
class Use:
    """A train uses a limit from `lead` steps before one point of its path until `lag` steps after another."""

    limit: Hashable
    first: int
    last: int
    lead: int = 0
    lag: int = 0

    def steps(self, path: Path) -> slice:
        return slice(max(0, path[self.first] - self.lead), path[self.last] + self.lag)


class Limits:
    """What each limit allows in each step, for the trains given."""

    def __init__(self, line: Line, runs: Iterable[Run]) -> None:
        self.line = line
        self.capacity: dict[Hashable, Counts] = {}
        # For each block, the different sets of tracks that its trains may take.
        self._choices: dict[int, set[frozenset[int]]] = defaultdict(set)
        self._uses: dict[Hashable, list[Use]] = {}
        for run in runs:
            for span in run.spans[::2]:
                self._choices[span.block].add(line.blocks[span.block].usable(run.way, run.length))

    def uses(self, run: Run) -> list[Use]:
        key = run.way, run.length, run.route
        if key not in self._uses:
            self._uses[key] = [*self._block_uses(run), *self._transition_uses(run), *self._headway_uses(run)]
        return self._uses[key]

    def needs_track_choice(self, b: int) -> bool:
        """Whether counting trains is not enough here: each must keep one track for its whole stay."""
        block, choices = self.line.blocks[b], self._choices[b]
        return block.kind == "siding" and (len(choices) > 1 or any(track.closed for track in block.tracks))

    def _block_uses(self, run: Run) -> Iterator[Use]:
        """A block holds one train a track (3.1), and so does any set of its tracks that some trains are tied to."""
        for n, span in enumerate(run.spans[::2]):
            block = self.line.blocks[span.block]
            if not block.tracks:
                continue
            own, choices = block.usable(run.way, run.length), self._choices[span.block]
            together = {frozenset().union(*choices)} if block.kind == "siding" else set()
            for tracks in sorted(choices | together, key=sorted):
                if own <= tracks:
                    limit = "block", span.block, tracks
                    if limit not in self.capacity:
                        self.capacity[limit] = self._open(span.block, tracks)
                    yield Use(limit, 2 * n, 2 * n + 2)

    def _transition_uses(self, run: Run) -> Iterator[Use]:
        """No more trains cross a boundary within the margins than the narrower block has tracks (3.2)."""
        blocks, margin = self.line.blocks, self.line.margin
        for n, (left, entered) in enumerate(pairwise(run.spans[::2]), start=1):
            sides = sorted((left.block, entered.block))
            narrow = [b for b in sides if blocks[b].tracks]
            one_way = any(track.way for b in narrow for track in blocks[b].tracks)
            for way in (0, run.way) if one_way else (0,):
                limit = "transition", sides[0], way
                if limit not in self.capacity:
                    self.capacity[limit] = np.min([self._ever_open(b, way) for b in narrow], axis=0)
                # Window n covers the instants n to n + margin.
                yield Use(limit, 2 * n, 2 * n, lead=margin, lag=1)

    def _headway_uses(self, run: Run) -> Iterator[Use]:
        """A moving train counts against the next blocks, with the trains there that go its way (3.3, 3.4)."""
        for n, span in enumerate(run.spans[::2]):
            block = self.line.blocks[span.block]
            if not block.tracks or not self.line.headway:
                continue
            limit = "headway", span.block, run.way
            if limit not in self.capacity:
                # A closure is no train: one may run up to it.
                self.capacity[limit] = np.maximum(1, self._open(span.block, block.usable(run.way)))
            for behind in range(max(0, n - self.line.headway), n - 1):
                yield Use(limit, 2 * behind + 1, 2 * behind + 2)
            # From moving off in the block just behind, to leaving this one.
            yield Use(limit, max(0, 2 * n - 1), 2 * n + 2)

    def _open(self, b: int, tracks: Iterable[int]) -> Counts:
        count = np.zeros(self.line.grid.last + 1, dtype=np.int64)
        for n in tracks:
            count += 1
            count[list(self.line.blocks[b].tracks[n].closed)] -= 1
        return count

    def _ever_open(self, b: int, way: int) -> Counts:
        """The most tracks open in any step that touches each transition window."""
        block = self.line.blocks[b]
        count = self._open(b, block.usable(way) if way else range(len(block.tracks)))
        padded = np.pad(count, (1, self.line.margin), mode="edge")
        return np.lib.stride_tricks.sliding_window_view(padded, self.line.margin + 2).max(axis=1)


class Room:
    """What is left of each limit once some trains are placed."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.placed: list[tuple[Run, Path]] = []
        self._left: dict[Hashable, Counts] = {}
        self._free: dict[Hashable, int] = {}

    def left(self, limit: Hashable) -> Counts:
        if limit not in self._left:
            self._left[limit] = self.limits.capacity[limit].copy()
        return self._left[limit]

    def free(self, limit: Hashable) -> int:
        """A bit for each step with room for one more train."""
        if limit not in self._free:
            self._free[limit] = int.from_bytes(np.packbits(self.left(limit) > 0, bitorder="little").tobytes(), "little")
        return self._free[limit]

    def place(self, run: Run, path: Path) -> None:
        self.placed.append((run, path))
        for use in self.limits.uses(run):
            self.left(use.limit)[use.steps(path)] -= 1
            self._free.pop(use.limit, None)

    def copy(self) -> "Room":
        twin = Room(self.limits)
        twin.placed, twin._free = list(self.placed), dict(self._free)
        twin._left = {limit: counts.copy() for limit, counts in self._left.items()}
        return twin
