"""What a strip shows as it is zoomed and moved, as Vega-Lite transforms.

Drawing only what is in view keeps the image small, and panning still brings in the neighbouring trains.
"""

from dataclasses import dataclass

from meetpass.charts.spec import Spec
from meetpass.charts.string.rows import ZOOMS


@dataclass(frozen=True)
class Frame:
    """What all strips share."""

    width: int
    height: int
    margin: int
    """Pixels above and below the line, for waits and train ids."""
    longest_id: int
    positions: list[float]
    colour: Spec
    several_days: bool
    lined_up: bool
    """Whether it keeps room for the longest names, so that its time axis lies under another chart's."""
    present: frozenset[str]
    """The datasets that have rows."""

    @property
    def full_height(self) -> int:
        return self.height + 2 * self.margin

    @property
    def domain(self) -> list[float]:
        low, high = self.positions
        beyond = (high - low) * self.margin / self.height
        return [low - beyond, high + beyond]


class View:
    def __init__(self, frame: Frame, number: int, span: tuple[int, int]) -> None:
        self.frame, self.span = frame, span
        self._time, self._distance = f"zoom_{number}", f"zoom_distance_{number}"
        # Expressions for the edges of the view, in seconds and in positions.
        self.start, self.end = (f"({self._time}.time ? +{self._time}.time[{n}] / 1000 : {span[n]})" for n in (0, 1))
        zoomed = f"{self._distance}.position"
        self.low, self.high = (f"({zoomed} ? {zoomed}[{n}] : {frame.domain[n]})" for n in (0, 1))

    def params(self) -> list[Spec]:
        """The wheel zooms time and distance together, and with Alt only time."""
        distance = {"type": "interval", "encodings": ["y"], "zoom": "wheel![!event.altKey]"}
        return [
            {"name": self._time, "select": {"type": "interval", "encodings": ["x"]}, "bind": "scales"},
            {"name": self._distance, "select": distance, "bind": "scales"},
        ]

    def in_time(self) -> list[Spec]:
        times = _calculate(time="1000 * datum.start", until="1000 * datum.end")
        return [{"filter": f"datum.end >= {self.start} && datum.start < {self.end}"}, *times]

    def on_line(self) -> list[Spec]:
        return [{"filter": self._on_line("datum.position")}]

    def bars(self) -> list[Spec]:
        """Marks at one position, cut to the view here: each layer that Vega clips makes a PNG slower to draw."""
        times = _calculate(time=f"1000 * max(datum.start, {self.start})", until=f"1000 * min(datum.end, {self.end})")
        return [self.in_time()[0], *self.on_line(), *times]

    def legs(self) -> list[Spec]:
        """A row for each straight piece of each train."""
        ends = _calculate(
            time="1000 * datum.times[datum.leg - 1]",
            until="1000 * datum.times[datum.leg]",
            position="datum.positions[datum.leg - 1]",
            reaches="datum.positions[datum.leg]",
        )
        return [self.in_time()[0], *_calculate(leg="sequence(1, length(datum.times))"), {"flatten": ["leg"]}, *ends]

    def named_places(self) -> list[Spec]:
        zoom = _zoom(self.frame.domain[1] - self.frame.domain[0], self.low, self.high)
        shown = f"isValid(datum.label_at) && {self._on_line('datum.label_at')} && {self._on_line('datum.position')}"
        return [*_calculate(label_at=f"datum.labels_at[{zoom}]"), {"filter": shown}]

    def shifted_ids(self) -> list[Spec]:
        zoom = _zoom(self.span[1] - self.span[0], self.start, self.end)
        return [*self.bars(), *_calculate(shift=f"datum.shifts[{zoom}]")]

    def unnamed_trains(self) -> list[Spec]:
        """For each train in view whose id is not: the middle and the slope of its longest piece in view."""
        frame, first, last = self.frame, self._holds("start", "0"), self._holds("end", "length(datum.positions) - 1")
        across, up = f"{frame.width} / ({self.end} - {self.start})", f"{frame.full_height} / ({self.high} - {self.low})"
        # In pixels from the lower left corner. The small terms keep a level or upright piece from dividing by 0.
        pixels = _calculate(
            x=f"(datum.time / 1000 - {self.start}) * {across}",
            y=f"(datum.position - {self.low}) * {up}",
            run=f"(datum.until - datum.time) / 1000 * {across} + 1e-6",
            rise=f"(datum.reaches - datum.position) * {up} + 1e-6",
        )
        # The shares of the piece at which it crosses each edge of the view.
        left, right = "-datum.x / datum.run", f"({frame.width} - datum.x) / datum.run"
        lower, upper = "-datum.y / datum.rise", f"({frame.full_height} - datum.y) / datum.rise"
        in_view = _calculate(
            enters=f"max(0, {left}, min({lower}, {upper}))",
            exits=f"min(1, {right}, max({lower}, {upper}))",
            seen="(datum.exits - datum.enters) * sqrt(datum.run * datum.run + datum.rise * datum.rise)",
        )
        longest: list[Spec] = [
            {"filter": "datum.seen > 0"},
            {"window": [{"op": "row_number", "as": "rank"}], "groupby": ["train"], "sort": [_LONGEST_FIRST]},
            {"filter": "datum.rank == 1"},
        ]
        # Short of the middle, where two trains that cross would share a spot.
        label = _calculate(
            share="datum.enters + (datum.exits - datum.enters) * 0.35",
            time="datum.time + datum.share * (datum.until - datum.time)",
            position="datum.position + datum.share * (datum.reaches - datum.position)",
            angle="-atan2(datum.rise, datum.run) * 180 / PI",
        )
        unnamed = {"filter": f"!({first}) && !(datum.named_twice && {last})"}
        return [unnamed, *self.legs(), *pixels, *in_view, *longest, *label]

    def _holds(self, time: str, point: str) -> str:
        return (
            f"datum.{time} >= {self.start} && datum.{time} < {self.end} && {self._on_line(f'datum.positions[{point}]')}"
        )

    def _on_line(self, position: str) -> str:
        return f"{position} >= {self.low} && {position} <= {self.high}"


_LONGEST_FIRST = {"field": "seen", "order": "descending"}


def _calculate(**fields: str) -> list[Spec]:
    return [{"calculate": expression, "as": name} for name, expression in fields.items()]


def _zoom(whole: float, first: str, last: str) -> str:
    """The place in `ZOOMS` of the magnification reached."""
    return f"clamp(floor(log({whole / ZOOMS[0]} / ({last} - {first})) / LN2 + 1e-6), 0, {len(ZOOMS) - 1})"
