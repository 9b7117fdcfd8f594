"""A train's possible paths through the blocks: its share of the hypergraph.

In each block a train first stands (the paper's stopping arcs) and then moves (one moving arc). So a path is a list of
instants: it enters its first block, moves off, enters the second, moves off, and so on until it leaves the last.
Span n lies between instants n and n + 1 of that list; even spans stand and odd spans move.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate

from meetpass.studies.timetable.hypergraph.grid import Grid

Path = list[int]


@dataclass(frozen=True)
class Span:
    block: int
    # The steps that it may last, rising.
    choices: Sequence[int]
    # For each step beyond the shortest choice.
    price: float = 0.0
    # Whether those steps use up the train's stop allowance.
    is_stop: bool = False

    @property
    def slack(self) -> int:
        return self.choices[-1] - self.choices[0]


@dataclass
class Run:
    # 1 along the corridor's list of locations, -1 against it.
    way: int
    # In the corridor's units.
    length: float
    # Places in the corridor's list, in running order.
    route: range
    spans: list[Span]
    # Exact seconds in motion, for comparison with the rounded spans.
    true_time_s: float
    # The first and last instant allowed at some points of the path.
    windows: dict[int, tuple[int, int]] = field(default_factory=dict)
    stop_allowance: int | None = None
    # The points at which a passenger train leaves each station but the last, and reaches each but the first.
    leaves: list[int] = field(default_factory=list)
    arrives: list[int] = field(default_factory=list)

    @property
    def is_flexible(self) -> bool:
        return any(span.slack for span in self.spans)

    def rigid(self) -> "Run":
        """The same train, allowed to lose no time."""
        return replace(self, spans=[replace(span, choices=span.choices[:1]) for span in self.spans])

    def offsets(self) -> Path:
        """The unimpeded path from instant 0."""
        return [0, *accumulate(span.choices[0] for span in self.spans)]

    def entry(self, block: int) -> int | None:
        """The point of a path at which the train enters a block, if it does."""
        point = 2 * (block - self.spans[0].block) * self.way
        return point if 0 <= point < len(self.spans) else None

    def extras(self, path: Path) -> list[int]:
        """How many steps longer than its shortest each span lasts."""
        return [path[n + 1] - path[n] - span.choices[0] for n, span in enumerate(self.spans)]

    def span_cost(self, path: Path) -> float:
        return sum(span.price * extra for span, extra in zip(self.spans, self.extras(path), strict=True))

    def moving_steps(self) -> int:
        return sum(span.choices[0] for span in self.spans[1::2])

    def narrow(self, point: int, first: int, last: int) -> None:
        known = self.windows.get(point, (first, last))
        self.windows[point] = max(first, known[0]), min(last, known[1])

    def rounding_loss_s(self, grid: Grid) -> float:
        return self.moving_steps() * grid.step_s - self.true_time_s


@dataclass
class FreightRun:
    id: str
    run: Run
    # The first instant at or after its earliest departure.
    ready: int
    departure_price: float
    lost_cost: float

    def cost(self, path: Path | None) -> float:
        if path is None:
            return self.lost_cost
        return (path[0] - self.ready) * self.departure_price + self.run.span_cost(path)

    def overruns(self, last: int) -> bool:
        """Whether it would end after the horizon even with no delay."""
        return self.ready + self.run.offsets()[-1] > last

    def dearest(self, last: int) -> float:
        """No path within a horizon that ends at `last` costs more, and neither does losing the train."""
        delay = min(last, self.run.windows[len(self.run.spans)][1]) - self.ready
        return max(self.lost_cost, delay * max(self.departure_price, *(span.price for span in self.run.spans)))
