"""Speed, limit and elevation along the line, for each type and direction whose running is calculated."""

from typing import Any

import altair as alt
import numpy as np

from meetpass.charts.labels import spread, worth_naming
from meetpass.charts.spec import PALETTE, Spec, finish, number_tips, tips
from meetpass.railway.clock import clock
from meetpass.railway.corridor import Corridor
from meetpass.railway.pattern import Pattern
from meetpass.railway.performance.measures import MEASURES
from meetpass.railway.report_running import calculated_runs
from meetpass.railway.running import CalculatedRunning, Floats, Ints
from meetpass.railway.traffic import Traffic, Train
from meetpass.railway.units import DISTANCE_NAME, LENGTH_NAME, SPEED_NAME

Row = dict[str, Any]
Run = tuple[CalculatedRunning, Train | Pattern]

_WIDTH, _HEIGHT, _MOST_PANELS = 960, 150, 12
_SPEED, _LIMIT, _GROUND, _STALL = "Speed", "Limit, until the tail is clear", "Elevation", "Could not start again"
_COLOURS = {_SPEED: PALETTE[0], _LIMIT: "#444444", _GROUND: "#D9CDB8", _STALL: "#F0A27A"}


def running_charts(corridor: Corridor, traffic: Traffic) -> dict[str, Spec]:
    """The chart `running`, or nothing if no train's running is calculated."""
    runs = _longest_runs(corridor, traffic)
    if not runs:
        return {}
    drawn, (low, high) = runs[:_MOST_PANELS], sorted(corridor.locations[end].position for end in (0, -1))
    x = alt.X("x:Q", title=None).scale(domain=[low, high], nice=False, zero=False)
    top_speed = max(leg.limits.max() for running, _ in drawn for leg in running.legs) / MEASURES[corridor.units].speed
    data = {"ground": _ground(corridor, low, high), "places": _places(corridor, low, high)}
    panels = []
    for n, run in enumerate(drawn):
        data |= {f"speeds-{n}": _speeds(corridor, run[0]), f"stalls-{n}": _stalls(run[0])}
        panels.append(_panel(corridor, n, x, top_speed).properties(title=_heading(*run)))
    left_out = f" Only the first {len(drawn)} of {len(runs)} are drawn." if len(runs) > len(drawn) else ""
    subtitle = (
        f"The longest run of each type and direction, alone on the line. Positions are those of the head.{left_out}"
    )
    title = alt.Title(f"{corridor.name or 'The line'}: running times", subtitle=subtitle)
    return {"running": finish(alt.vconcat(*panels, _names(corridor, x), title=title, spacing=10), **data)}


def _longest_runs(corridor: Corridor, traffic: Traffic) -> list[Run]:
    """Of equally long ones, that with the fewest stops. One that fails is left out: its train has its own times."""
    ways: dict[tuple[str, str], list[Run]] = {}
    for running, (train, *_) in calculated_runs(corridor, traffic).items():
        if not running.failure:
            ways.setdefault((train.type, running.direction), []).append((running, train))
    order = list(traffic.types())
    return [
        max(ways[way], key=lambda run: (np.ptp(run[0].positions), -len(run[0].legs)))
        for way in sorted(ways, key=lambda way: (order.index(way[0]), way[1] != "increasing"))
    ]


def _heading(running: CalculatedRunning, train: Train | Pattern) -> alt.Title:
    takes, stops = clock(round(sum(leg.times[-1] for leg in running.legs))), len(running.legs) - 1
    ends = f"{train.origin} → {train.destination}" if running.metres > 0 else f"{train.destination} ← {train.origin}"
    dwells = f", and its dwell at {stops} stop{'s' * (stops > 1)}" if stops else ""
    return alt.Title(f"{train.type}, {ends}: {takes}{dwells}", fontSize=12, frame="group")


def _extremes(positions: Floats, values: Floats) -> Ints:
    """The points that show: the two ends, and the lowest and the highest in every two pixels."""
    columns = ((positions - positions.min()) / np.ptp(positions) * _WIDTH / 2).astype(int)
    by_value = np.lexsort((values, columns))
    edges = np.flatnonzero(np.diff(columns[by_value]))
    return np.unique([0, len(values) - 1, *by_value[[0, -1]], *by_value[edges], *by_value[edges + 1]])


def _speeds(corridor: Corridor, running: CalculatedRunning) -> list[Row]:
    unit = MEASURES[corridor.units].speed
    positions, speeds, limits = np.concatenate(
        [(leg.distances, leg.speeds, leg.limits) for leg in running.legs], axis=1
    )
    changes = np.flatnonzero(np.diff(limits))
    lines = {_LIMIT: (limits, np.unique([0, *changes, *changes + 1, len(limits) - 1]))}
    lines[_SPEED] = speeds, _extremes(positions, speeds)
    return [
        {"what": what, "x": round(position, 3), "speed": round(speed, 1)}
        for what, (values, kept) in lines.items()
        for position, speed in np.transpose([positions[kept] / running.metres, values[kept] / unit]).tolist()
    ]


def _stalls(running: CalculatedRunning) -> list[Row]:
    positions = np.linspace(running.positions[0], running.positions[-1], 10 * _WIDTH)
    changes = np.flatnonzero(np.diff(running.can_restart(positions)))  # at both its ends it can
    stretches = positions[changes].round(3).reshape(-1, 2).tolist()
    return [{"what": _STALL, "x": start, "end": end} for start, end in stretches]


def _ground(corridor: Corridor, low: float, high: float) -> list[Row]:
    if not corridor.profile:
        return []
    known, heights = np.array(sorted((point.position, point.elevation) for point in corridor.profile)).T
    positions = np.union1d(known.clip(low, high), [low, high])
    elevations = np.interp(positions, known, heights)
    points = np.transpose([positions, elevations])[_extremes(positions, elevations)].round(3).tolist()
    return [{"what": _GROUND, "x": position, "elevation": elevation} for position, elevation in points]


def _places(corridor: Corridor, low: float, high: float) -> list[Row]:
    named, scale = worth_naming(corridor, (), 60), _WIDTH / (high - low)
    pixels = spread([(place.position - low) * scale for place in named], 13, _WIDTH)
    pairs = zip(named, pixels, strict=True)
    return [{"x": place.position, "label_at": low + pixel / scale, "location": place.id} for place, pixel in pairs]


def _panel(corridor: Corridor, n: int, x: alt.X, top_speed: float) -> alt.LayerChart:
    units, scale = corridor.units, alt.Scale(domain=list(_COLOURS), range=list(_COLOURS.values()))
    legend = alt.Legend(title=None, orient="top", symbolType="square", symbolOpacity=1, labelLimit=300)
    colour, x = alt.Color("what:N", scale=scale, legend=legend), x.axis(grid=False, title=None)
    elevation = alt.Y("elevation:Q", stack=None).scale(zero=False)
    elevation = elevation.axis(title=f"Elevation ({LENGTH_NAME[units]})", orient="right", grid=False, tickCount=4)
    speed = alt.Y("speed:Q").scale(domain=[0, 1.08 * top_speed], nice=False)
    speed = speed.axis(title=f"Speed ({SPEED_NAME[units]})", orient="left", grid=False)
    width = alt.expr(f"datum.what == '{_SPEED}' ? 1.8 : 1")
    ground = alt.Chart(alt.NamedData("ground")).mark_area(clip=True).encode(x, elevation, colour, y2=alt.value(_HEIGHT))
    layers = [
        alt.Chart(alt.NamedData(f"stalls-{n}")).mark_rect(opacity=0.6).encode(x, colour, x2="end:Q"),
        alt.Chart(alt.NamedData("places")).mark_rule(color="#bbbbbb", strokeDash=[2, 3]).encode(x),
        alt.Chart(alt.NamedData(f"speeds-{n}"))
        .mark_line(order=False, strokeWidth=width, strokeJoin="round")
        .encode(x, speed, colour, tooltip=tips(what="Line") + number_tips(x="Position", speed="Speed")),
    ]
    panel = alt.layer(*[ground] * bool(corridor.profile), *layers, width=_WIDTH, height=_HEIGHT)
    return panel.resolve_scale(y="independent")


def _names(corridor: Corridor, x: alt.X) -> Any:
    places, title = alt.Chart(alt.NamedData("places")), f"Position ({DISTANCE_NAME[corridor.units]})"
    x = x.axis(title=title, orient="top", labels=False, ticks=False, domain=False, grid=False)
    return alt.layer(
        places.mark_rule(color="#aaaaaa").encode(x, x2="label_at:Q", y=alt.value(0), y2=alt.value(12)),
        places.mark_text(angle=270, align="right", y=15, limit=160).encode(x="label_at:Q", text="location:N"),
        width=_WIDTH,
        height=12,
        view=alt.ViewBackground(stroke=None),
    )
