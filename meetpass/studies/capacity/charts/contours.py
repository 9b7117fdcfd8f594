"""Lines of equal capacity over passenger trains and freight mix (Shih 2017, figure 2.8)."""

import math
from collections.abc import Iterator
from itertools import pairwise, product

import altair as alt

from meetpass.charts.spec import Spec, finish
from meetpass.studies.capacity.charts.profiles import mix_title
from meetpass.studies.capacity.result import CapacityResult

Grid = dict[tuple[float, float], float | None]


def capacity_contours(result: CapacityResult) -> Spec:
    across = alt.X("x:Q", title=mix_title(result), scale=alt.Scale(zero=False, nice=False, padding=25))
    up = alt.Y("y:Q", title="Passenger trains a day", scale=alt.Scale(zero=False, nice=False, padding=20))
    colour = alt.Color(
        "level:O", title="Trains a day", scale=alt.Scale(scheme=alt.SchemeParams("viridis", extent=[0, 0.9]))
    )
    lines = alt.Chart(alt.NamedData("lines")).mark_rule(strokeWidth=2, strokeCap="round")
    points = alt.Chart(alt.NamedData("points")).encode(across, up)
    chart = alt.layer(
        lines.encode(across, up, alt.X2("x2:Q"), alt.Y2("y2:Q"), colour),
        points.mark_point(color="#555555", filled=True, size=15),
        points.mark_text(dy=-8).encode(text="label:N"),
        width=560,
        height=340,
    )
    grid = {(row.mix_percent or 0, row.passenger_trains or 0): row.trains_per_day for row in result.mixes}
    title = alt.Title(
        "Capacity at each mix of trains", subtitle="Numbers are the most trains a day; a dash is no answer there"
    )
    return finish(
        chart.properties(title=title),
        lines=list(_segments(grid)),
        points=[{"x": x, "y": y, "label": "–" if total is None else f"{total:.1f}"} for (x, y), total in grid.items()],
    )


def _levels(values: list[float]) -> list[float]:
    low, high = min(values), max(values)
    step = next(step for step in (0.5, 1, 2, 5, 10, 20, 50, 100, 1e3, 1e4, 1e5) if high - low <= 9 * step)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _segments(grid: Grid) -> Iterator[dict[str, float]]:
    """Marching squares: where each level crosses the edges of each cell whose corners all have an answer."""
    known = {corner: total for corner, total in grid.items() if total is not None}
    columns, rows = (sorted({corner[axis] for corner in grid}) for axis in (0, 1))
    for level, (left, right), (bottom, top) in product(
        _levels(list(known.values())), pairwise(columns), pairwise(rows)
    ):
        ring = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
        crossings = []
        for a, b in pairwise(ring if all(corner in known for corner in ring) else []):
            if (known[a] < level) != (known[b] < level):
                share = (level - known[a]) / (known[b] - known[a])
                crossings.append((a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])))
        for (x, y), (x2, y2) in zip(crossings[::2], crossings[1::2], strict=True):
            yield {"level": level, "x": x, "y": y, "x2": x2, "y2": y2}
