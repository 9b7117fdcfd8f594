"""The data of the string chart. Times are seconds from the first midnight."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from meetpass.charts.labels import post, spread, tracks_in_words, worth_naming
from meetpass.charts.string.course import Course
from meetpass.charts.string.strips import DAY, Strips
from meetpass.railway.clock import clock, seconds
from meetpass.railway.corridor import Corridor

Row = dict[str, Any]
PLACE_GAP, TRAIN_GAP, MOST_NAMES = 13, 9.5, 60
# Labels are laid out for each of these magnifications, and the chart takes the greatest that it has reached.
ZOOMS = [2.0**power for power in range(-2, 6)]


def place_rows(corridor: Corridor, new: dict[str, str], height: int, margin: int) -> list[Row]:
    """`new` has a word for each changed location. `labels_at` has, for each zoom, the position of its name, if any."""
    layouts = [_names_at(corridor, new, height * zoom, margin * zoom, int(MOST_NAMES * zoom)) for zoom in ZOOMS]
    rows = []
    for place in corridor.locations:
        style = "new" if place.id in new else "yard" if place.yard else "siding" if place.sidings else "plain"
        tracks = (f"{new[place.id]}: " if place.id in new else "") + tracks_in_words(corridor, place)
        row = {"location": place.id, "position": place.position, "style": style, "tracks": tracks or "main only"}
        note = " · ".join(filter(None, (post(corridor, place), tracks)))
        rows.append(
            row | {"at": post(corridor, place), "note": note, "labels_at": [at.get(place.id) for at in layouts]}
        )
    return rows


def _names_at(corridor: Corridor, new: dict[str, str], height: float, margin: float, most: int) -> dict[str, float]:
    low, high = sorted((corridor.locations[0].position, corridor.locations[-1].position))
    scale, slack = height / (high - low), max(0.0, margin - PLACE_GAP / 2)
    named = worth_naming(corridor, new, min(most, int((height + 2 * slack) // PLACE_GAP)))
    pixels = spread([(place.position - low) * scale + slack for place in named], PLACE_GAP, height + 2 * slack)
    return {place.id: round(low + (pixel - slack) / scale, 5) for place, pixel in zip(named, pixels, strict=True)}


def double_track_rows(corridor: Corridor) -> list[Row]:
    rows: list[Row] = []
    for section in sorted(double := corridor.double_sections()):
        if section - 1 not in double:
            rows.append({"position": corridor.locations[section].position})
        rows[-1]["to"] = corridor.locations[section + 1].position
    return rows


def closure_rows(corridor: Corridor, strips: Strips) -> list[Row]:
    at = {place.id: place.position for place in corridor.locations}
    return [
        {
            "start": seconds(closure.start),
            "end": seconds(closure.end),
            "position": at[closure.from_],
            "to": at[closure.to],
            "closed": f"{closure.from_} – {closure.to}, {closure.start} to {closure.end}",
        }
        for closure in corridor.closures
        if seconds(closure.start) < strips.spans[-1][1]
    ]


def moment_rows(strips: Strips, now: str | None) -> list[Row]:
    days = sorted({day for start, end in strips.spans for day in range(-(-start // DAY), end // DAY + 1)})
    rows = [{"start": day * DAY, "end": day * DAY, "label": f"Day {day + 1}", "now": False} for day in days]
    return rows if now is None else [*rows, {"start": seconds(now), "end": seconds(now), "label": "now", "now": True}]


def train_rows(strips: Strips) -> list[Row]:
    rows = []
    for course in strips.courses:
        points, (first, *_, last) = _corners(course.points()), course.visits
        rows.append(
            course.who
            | {
                "start": course.start,
                "end": course.end,
                "from": f"{first.place} {clock(course.start)}",
                "to": f"{last.place} {clock(course.end)}",
                "times": [time for time, _ in points],
                "positions": [position for _, position in points],
                "named_twice": _is_named_twice(course, strips),
            }
        )
    return rows


def id_rows(strips: Strips, beside: list[Row], width: int) -> list[Row]:
    """An id at each origin, and again at the destination when that is on another strip. They clear what is `beside`."""
    bars = defaultdict(list)
    for bar in beside:
        bars[bar["position"], bar["above"]].append(bar)
    near_s = (strips.spans[0][1] - strips.spans[0][0]) * TRAIN_GAP / width
    groups: dict[tuple[int, float, bool], list[Row]] = defaultdict(list)
    for course in strips.courses:
        ends = [(course.start, course.visits[0].position, course.falls)]
        ends += [(course.end, course.visits[-1].position, not course.falls)] * _is_named_twice(course, strips)
        for time, position, above in ends:
            if (strip := strips.holding(time)) is not None:
                under = [b for b in bars[position, above] if b["start"] - near_s <= time <= b["end"] + near_s]
                clear = max((abs(bar["offset"]) + 1 for bar in under), default=0)
                row = {"start": time, "end": time, "position": position, "above": above, "clear": clear}
                groups[strip, position, above].append(course.who | row | {"shifts": []})
    for (strip, _, _), rows in groups.items():
        start, end = strips.spans[strip]
        for zoom in ZOOMS:
            wanted = [(row["start"] - start) / (end - start) * width * zoom - TRAIN_GAP / 2 for row in rows]
            for row, pixel, placed in zip(
                rows, wanted, spread(wanted, TRAIN_GAP, width * zoom - TRAIN_GAP), strict=True
            ):
                row["shifts"].append(round(placed - pixel))
    return [row for rows in groups.values() for row in rows]


def _is_named_twice(course: Course, strips: Strips) -> bool:
    return strips.holding(course.end) not in (None, strips.holding(course.start))


def _corners(points: list[tuple[int, float]]) -> list[tuple[int, float]]:
    """Drop the points where a train's speed changes by no more than rounding to seconds explains."""
    kept = points[:1]
    for (time, position), (next_time, next_position) in pairwise(points[1:]):
        last_time, last_position = kept[-1]
        moving = (position - last_position) * (next_position - position) > 0
        share = (position - last_position) / (next_position - last_position) if moving else 0
        if not moving or abs(last_time + share * (next_time - last_time) - time) > 1:
            kept.append((time, position))
    return kept + points[1:][-1:]
