"""The strips of the string chart, put together under one title and legend."""

from collections.abc import Collection, Sequence
from itertools import cycle

import altair as alt

from meetpass.charts.spec import PALETTE, Spec, finish
from meetpass.charts.string import delays, rows
from meetpass.charts.string.conflicts import conflict_rows
from meetpass.charts.string.course import OTHER, Visit, read_courses, through_blocks
from meetpass.charts.string.layers import CHOSEN, strip
from meetpass.charts.string.strips import DAY, Strips, cut_into_strips
from meetpass.charts.string.view import Frame
from meetpass.railway.clock import clock, seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import TrainPlan
from meetpass.railway.traffic import Traffic
from meetpass.railway.verifier import Violation

# A chart that is lined up with another is narrower, since it keeps room for long names.
WIDTH, _LINED_UP_WIDTH = 960, 840
# After the palette come dark colours, which a thin line needs.
_COLOURS = [*PALETTE, "#8C510A", "#332288", "#999933", "#882255", "#44AA99", "#117733", "#EE3377", "#6699CC"]


def string_chart(
    corridor: Corridor,
    traffic: Traffic,
    timetable: Sequence[TrainPlan],
    *,
    title: str,
    new: Collection[str] = (),
    extended: Collection[str] = (),
    now: str | None = None,
    blocks: bool = False,
    stands: Sequence[tuple[str, Visit]] = (),
    conflicts: Sequence[Violation] = (),
    time_range: tuple[str, str] | None = None,
    strip_hours: int | None = None,
    types: Sequence[str] = (),
) -> Spec:
    """`corridor` is the line as built, `new` the ids of the locations built or extended, and `extended` the latter.

    With `blocks`, a call's times are when the train enters and leaves a block, and it stands only as `stands` says.
    `conflicts` are ringed, and numbered from 1 in their order. Charts with the same `time_range` and `strip_hours`
    have the same time axes. Types take their colours in the order of `types`, and then of the traffic's.
    """
    courses = read_courses(corridor, traffic, timetable)
    fixed = (seconds(time_range[0]), seconds(time_range[1])) if time_range else None
    if fixed and fixed[1] <= fixed[0]:
        raise ValueError("A chart's time range must end after it starts.")
    strips = cut_into_strips(through_blocks(courses, stands) if blocks else courses, fixed, strip_hours)
    waits, turnarounds = delays.wait_and_turnaround_rows(strips.courses)
    may_pace = not blocks and (corridor.rules.pacing or now is not None)
    height = max(340, (rows.PLACE_GAP + 3) * min(len(corridor.locations), rows.MOST_NAMES))
    width = _LINED_UP_WIDTH if fixed else WIDTH
    ids = rows.id_rows(strips, waits + turnarounds, width)
    longest_id = 8 + 6 * min(12, max((len(course.id) for course in strips.courses), default=2))
    margin = 4 + longest_id + max((row["clear"] for row in ids), default=0)
    changed = dict.fromkeys(new, "new") | dict.fromkeys(extended, "extended")
    data = {
        "places": rows.place_rows(corridor, changed, height, margin),
        "double_track": rows.double_track_rows(corridor),
        "closures": rows.closure_rows(corridor, strips),
        "moments": rows.moment_rows(strips, now),
        "trains": rows.train_rows(strips),
        "holds": delays.hold_rows(strips.courses),
        "waits": waits,
        "turnarounds": turnarounds,
        "paced": delays.paced_rows(corridor, traffic, strips.courses, {*new} - {*extended}) if may_pace else [],
        "ids": ids,
        "conflicts": conflict_rows(corridor, strips, conflicts),
    }
    frame = Frame(
        width=width,
        height=height,
        margin=margin,
        longest_id=longest_id,
        positions=sorted((corridor.locations[0].position, corridor.locations[-1].position)),
        colour=_colour([*types, *traffic.types(), OTHER], {train["type"] for train in data["trains"]}),
        several_days=strips.spans[-1][1] > DAY,
        lined_up=fixed is not None,
        present=frozenset(name for name, listed in data.items() if listed),
    )
    ringed = sum(len(row["numbers"]) for row in data["conflicts"])
    subtitle = [*_key(data), *_left_out(strips, len(conflicts) - ringed)]
    heading = alt.Title(title, subtitle=subtitle or alt.Undefined, limit=WIDTH + 200)
    drawn = [strip(frame, number, span) for number, span in enumerate(strips.spans)]
    params = [{"name": CHOSEN, "value": 0}]
    return finish(alt.VConcatChart(title=heading), **data) | {"vconcat": drawn, "params": params}


def _colour(types: list[str], drawn: set[str]) -> Spec:
    """A type that has no train here still takes its colour, so that the others keep theirs from chart to chart."""
    colours = {name: colour for name, colour in zip(dict.fromkeys(types), cycle(_COLOURS)) if name in drawn}
    scale = {"domain": list(colours), "range": list(colours.values())}
    legend = {"title": None, "orient": "top", "symbolType": "stroke", "symbolOpacity": 1, "columns": 8}
    return {"field": "type", "type": "nominal", "scale": scale, "legend": legend}


def _key(data: dict[str, list[rows.Row]]) -> list[str]:
    on_main = {hold["track"] == "main" for hold in data["holds"] if hold["end"] > hold["start"]}
    shown = {
        "Red ring: a conflict.": data["conflicts"],
        "Solid bar: in a siding.": False in on_main,
        "Hollow bar: held on the main.": True in on_main,
        "Diamond: through a siding without stopping.": any(hold["end"] <= hold["start"] for hold in data["holds"]),
        "Pale bar: waiting to leave.": data["waits"],
        "Beads: paced, slower than it could run.": data["paced"],
        "Bracket: a turnaround.": data["turnarounds"],
        "Purple: built or extended.": any(place["style"] == "new" for place in data["places"]),
        "Blue band: double track.": data["double_track"],
        "Red box: closed.": data["closures"],
    }
    texts = [text for text in shown if shown[text]]
    return [" ".join(texts[n : n + 6]) for n in range(0, len(texts), 6)]


def _left_out(strips: Strips, conflicts: int) -> list[str]:
    lines = [f"Conflicts that are not drawn: {conflicts:,}."] if conflicts else []
    if strips.left_out or any(course.end > strips.spans[-1][1] for course in strips.courses):
        count, end = len(strips.courses), clock(strips.spans[-1][1])[:-3]
        lines.append(f"{count:,} of {count + strips.left_out:,} trains, up to {end}. The timetable has the rest.")
    return lines
