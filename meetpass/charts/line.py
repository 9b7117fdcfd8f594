"""The line before and after construction, over its cost zones."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import altair as alt

from meetpass.charts.labels import NEW, spread, tracks_in_words, worth_naming
from meetpass.charts.spec import Spec, finish, number_tips, tips
from meetpass.railway.corridor import Corridor, CostZone, Location
from meetpass.railway.units import DISTANCE_NAME, LENGTH_NAME, METRES_PER_DISTANCE, METRES_PER_LENGTH

Row = dict[str, Any]
WIDTH = 960
# Heights in pixels, down from the top.
_MAINS = {"Before": 50, "After": 125}
_ZONE_TOP, _HEIGHT, _TRACK_GAP, _MOST_TRACKS = 150, 180, 8, 4
_X = alt.X("x:Q")


def line_chart(before: Corridor, after: Corridor, cost_zones: Sequence[CostZone] = ()) -> Spec:
    """`after` holds every location of `before`."""
    low, high = sorted((after.locations[0].position, after.locations[-1].position))
    old = {place.id: place for place in before.locations}
    tracks = [*_tracks(before, old, "Before", high - low), *_tracks(after, old, "After", high - low)]
    changed = {track["location"] for track in tracks if track["state"] != "existing"}
    tracks.sort(key=lambda track: track["state"] != "existing")  # What is new is drawn on top.
    zones = _zones(cost_zones, low, high)
    height = _HEIGHT if zones else _ZONE_TOP
    rows = [{"y": y, "label": label} for label, y in _MAINS.items()]
    rows += [{"y": (_ZONE_TOP + _HEIGHT) / 2, "label": "Siding price"}] * bool(zones)
    x = _X.scale(domain=[low, high], nice=False, zero=False, padding=14)
    x = x.axis(title=f"Position ({DISTANCE_NAME[after.units]})", orient="top", grid=False)
    count = f"{len(changed)} location{'s' * (len(changed) != 1)} built or extended" if changed else "Nothing is built"
    title = alt.Title("The line before and after", subtitle=f"{count}. Short sidings are drawn longer than to scale.")
    layers = [*_name_layers(height), *(_zone_layers() if zones else []), *_track_layers(x)]
    chart = alt.layer(*layers, title=title, width=WIDTH, height=height)
    return finish(chart, tracks=tracks, zones=zones, rows=rows, names=_names(after, changed, low, high))


def _tracks(corridor: Corridor, old: dict[str, Location], row: str, span: float) -> Iterator[Row]:
    """Each track is a line through the points (xs, ys)."""
    main, pixel, places = _MAINS[row], span / WIDTH, corridor.locations

    def track(name: str, what: str, xs: list[float], ys: list[float], state: str = "existing") -> Row:
        return {"key": f"{row} {what} {name}", "location": name, "track": what, "state": state, "xs": xs, "ys": ys}

    def loop(place: Location, half: float, level: int) -> tuple[list[float], list[float]]:
        xs = [place.position + offset for offset in (-half, -half + 4 * pixel, half - 4 * pixel, half)]
        inner, outer = main - (level - 1) * _TRACK_GAP, main - level * _TRACK_GAP
        return xs, [inner, outer, outer, inner]

    yield track(f"{places[0].id} – {places[-1].id}", "main", [places[0].position, places[-1].position], [main] * 2)
    for section in sorted(corridor.double_sections()):
        start, end = places[section : section + 2]
        yield track(f"{start.id} – {end.id}", "second main", [start.position, end.position], [main + 5] * 2)
    to_distance = METRES_PER_LENGTH[corridor.units] / METRES_PER_DISTANCE[corridor.units]
    for place in places:
        if place.yard:
            for level in (1, 2, 3):
                ends = [place.position + side * (13 - 3 * level) * pixel for side in (-1, 1)]
                yield track(place.id, f"yard track {level}", ends, [main + 4 * level] * 2)
        had = old[place.id].sidings if place.id in old else []
        for n, siding in enumerate(place.sidings):
            state = "built" if n >= len(had) else "extended" if siding.length > had[n].length else "existing"
            half = max((11 if state == "extended" else 8) * pixel, siding.length * to_distance / 2)
            what = f"siding {n + 1}, {siding.length:,.0f} {LENGTH_NAME[corridor.units]}"
            yield track(place.id, what, *loop(place, half, min(n + 1, _MOST_TRACKS)), state)


def _zones(cost_zones: Sequence[CostZone], low: float, high: float) -> list[Row]:
    """Where zones overlap, the cheaper holds."""
    edges = sorted({min(high, max(low, edge)) for zone in cost_zones for edge in (zone.start, zone.end)})
    rows: list[Row] = []
    for start, end in pairwise(edges):
        price = min((zone.cost for zone in cost_zones if zone.low <= start and end <= zone.high), default=None)
        if rows and (rows[-1]["end"], rows[-1]["price"]) == (start, price):
            rows[-1]["end"] = end
        elif price is not None:
            rows.append({"x": start, "end": end, "price": price})
    dearest = max((row["price"] for row in rows), default=0) or 1
    for row in rows:
        label = f"{row['price']:,.0f}" if row["price"] >= 100 else f"{row['price']:.3g}"
        fits = (row["end"] - row["x"]) / (high - low) * WIDTH > 6 * len(label) + 4
        row |= {"middle": (row["x"] + row["end"]) / 2, "label": label * fits, "shade": row["price"] / dearest}
    return rows


def _names(corridor: Corridor, changed: set[str], low: float, high: float) -> list[Row]:
    named, scale = worth_naming(corridor, changed, 70), (WIDTH - 28) / (high - low)
    pixels = spread([(place.position - low) * scale for place in named], 13, WIDTH - 28)
    return [
        {
            "x": place.position,
            "label_at": low + pixel / scale,
            "location": place.id,
            "label": f"{place.id} ({place.post})",
            "tracks": tracks_in_words(corridor, place) or "main only",
            "new": place.id in changed,
        }
        for place, pixel in zip(named, pixels, strict=True)
    ]


def _track_layers(x: alt.X) -> list[alt.Chart]:
    y = alt.Y("y:Q", scale=None, axis=None)
    states = alt.Scale(domain=["existing", "built", "extended"], range=["#444444", NEW, "#009E73"])
    colour = alt.Color("state:N", scale=states, legend=alt.Legend(title=None, orient="top"))
    tracks = alt.Chart(alt.NamedData("tracks")).transform_flatten(["xs", "ys"], ["x", "y"])
    rows = alt.Chart(alt.NamedData("rows")).mark_text(align="right", dx=-8, fontWeight="bold", fontSize=12)
    return [
        tracks.mark_line(order=False, strokeWidth=2, clip=True).encode(
            x, y, colour, detail="key:N", tooltip=tips(location="Location", track="Track", state="State")
        ),
        rows.encode(y, x=alt.value(0), text="label:N"),
    ]


def _zone_layers() -> list[alt.Chart]:
    zones = alt.Chart(alt.NamedData("zones"))
    shade = alt.expr("hsl(36, 0.9, 0.95 - 0.35 * datum.shade)")
    tooltip = number_tips(x="From", end="To", price="Price of a siding")
    return [
        zones.mark_rect(color=shade, stroke="white", y=_ZONE_TOP, y2=_HEIGHT).encode(_X, x2="end:Q", tooltip=tooltip),
        zones.mark_text(fontSize=10, y=(_ZONE_TOP + _HEIGHT) / 2).encode(x="middle:Q", text="label:N"),
    ]


def _name_layers(height: int) -> list[alt.Chart]:
    names = alt.Chart(alt.NamedData("names"))
    colour, weight = alt.expr("datum.new ? '#000' : '#555'"), alt.expr("datum.new ? 'bold' : 'normal'")
    text = names.mark_text(angle=270, align="right", y=height + 15, limit=200, color=colour, fontWeight=weight)
    return [
        names.mark_rule(color="#dddddd", strokeDash=[2, 3]).encode(_X),
        names.mark_rule(color="#aaaaaa").encode(_X, x2="label_at:Q", y=alt.value(height), y2=alt.value(height + 12)),
        text.encode(x="label_at:Q", text="label:N", tooltip=tips(location="Location", tracks="Tracks")),
    ]
