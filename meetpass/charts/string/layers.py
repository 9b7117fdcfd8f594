"""One strip of the string chart. It is written as plain Vega-Lite: Altair takes longer to build it than most plans
take to find."""

from meetpass.charts.labels import NEW
from meetpass.charts.spec import Spec, tips
from meetpass.charts.string.view import Frame, View

_POSITION = {"field": "position", "type": "quantitative"}
_LABEL_AT = {"field": "label_at", "type": "quantitative"}
_TIME = {"field": "time", "type": "temporal"}
_PLACE_COLOUR = {"expr": f"{{'new': '{NEW}', 'yard': '#888', 'siding': '#b4b4b4', 'plain': '#ccc'}}[datum.style]"}
_NAME_COLOUR = {"expr": f"{{'new': '{NEW}', 'yard': '#000', 'siding': '#222', 'plain': '#666'}}[datum.style]"}
_NAME_WEIGHT = {"expr": "datum.style == 'new' || datum.style == 'yard' ? 'bold' : 'normal'"}
_CLOCK = "utcFormat(datum.value, utcseconds(datum.value) ? '%H:%M:%S' : '%H:%M')"
_DAY = "'day ' + (1 + floor(datum.value / 86400000))"
_CLOCK_AND_DAY = f"datum.index == 0 && datum.value % 86400000 ? [{_CLOCK}, {_DAY}] : {_CLOCK}"
_TO = {"x": _TIME, "x2": {"field": "until"}, "y": _POSITION, "y2": {"field": "to"}}
_RED = "#c00000"
_LONGEST_NAME = 200  # pixels
# A parameter that a page may set to the number of a conflict, to mark it.
CHOSEN = "chosen_conflict"


def strip(frame: Frame, number: int, span: tuple[int, int]) -> Spec:
    view = View(frame, number, span)
    in_view, bars = view.in_time(), view.bars()
    layers = [
        _canvas(view),
        _double_track(),
        _closures(in_view),
        *_places(view),
        *_moments(in_view),
        _waits(frame, bars),
        _turnarounds(in_view),
        *_trains(frame, f"hover_{number}", view.legs()),
        _paced(frame, in_view),
        *_holds(frame, bars),
        *_ids(view),
        *_conflicts(bars),
    ]
    drawn = [layers[0], *(layer for layer in layers[1:] if layer["data"]["name"] in frame.present)]
    drawn += [_room_for_names(frame.width)] * frame.lined_up
    return {"width": frame.width, "height": frame.full_height, "layer": drawn}


def _layer(data: str, mark: Spec, transform: list[Spec] | None = None, **encoding: object) -> Spec:
    # Zooming clips every mark that does not say otherwise, which would hide the labels around the plot.
    mark = {"clip": False, "aria": False} | mark
    return {"data": {"name": data}, "transform": transform or [], "mark": mark, "encoding": encoding}


def _tooltip(*fields: str) -> list[Spec]:
    return tips(**{field: field.capitalize() for field in fields})


def _canvas(view: View) -> Spec:
    """Draws nothing: it carries the scales, the time axis and the zoom."""
    length = view.span[1] - view.span[0]
    axis = {
        "title": None,
        "tickCount": 24 if length % 21_600 == 0 and 43_200 < length <= 86_400 else 14,
        "labelFlush": False,
        "labelOverlap": "parity",
        "labelSeparation": 6,
        # Room for the day, which the first label gains on zooming.
        "minExtent": 34 if view.frame.several_days else 0,
        "labelExpr": _CLOCK_AND_DAY if view.frame.several_days else _CLOCK,
    }
    x = _TIME | {"scale": {"type": "utc", "domain": [1000 * time for time in view.span]}, "axis": axis}
    scale = {"domain": view.frame.domain, "nice": False, "zero": False}
    return {
        "data": {"values": []},
        "mark": {"type": "point", "aria": False},
        "encoding": {"x": x, "y": _POSITION | {"scale": scale, "axis": None}},
        "params": view.params(),
    }


def _room_for_names(width: int) -> Spec:
    room = _LONGEST_NAME + 18
    unseen = {"type": "rule", "color": "white", "clip": False, "aria": False}
    ends = {"x": {"value": -room}, "x2": {"value": width + room}, "y": {"value": -1}}
    return {"data": {"values": [{"row": 1}]}, "mark": unseen, "encoding": ends}


def _double_track() -> Spec:
    band = {"type": "rect", "color": "#0072B2", "opacity": 0.08, "clip": True}
    return _layer("double_track", band, y=_POSITION, y2={"field": "to"})


def _closures(in_view: list[Spec]) -> Spec:
    mark = {"type": "rect", "color": _RED, "fillOpacity": 0.15, "stroke": _RED, "strokeWidth": 0.5, "clip": True}
    return _layer("closures", mark, in_view, **_TO, tooltip=_tooltip("closed"))


def _places(view: View) -> list[Spec]:
    named, width = view.named_places(), view.frame.width
    rule = {
        "type": "rule",
        "color": _PLACE_COLOUR,
        "strokeWidth": {"expr": "datum.style == 'new' ? 2 : 1"},
        "strokeDash": {"expr": "datum.style == 'plain' ? [2, 3] : datum.style == 'new' ? [7, 3] : []"},
    }
    tooltip = _tooltip("location", "at", "tracks")
    layers = [_layer("places", rule, view.on_line(), y=_POSITION, tooltip=tooltip)]
    for field, edge, side, align in (("location", 0, -1, "right"), ("note", width, 1, "left")):
        x, far = {"value": edge}, {"value": edge + 12 * side}
        leader = {"type": "rule", "color": _PLACE_COLOUR}
        text = {
            "type": "text",
            "align": align,
            "dx": 3 * side,
            "limit": _LONGEST_NAME,
            "fontSize": 11 if side < 0 else 10,
        }
        text |= {"color": _NAME_COLOUR, "fontWeight": _NAME_WEIGHT}
        layers.append(_layer("places", leader, named, x=x, x2=far, y=_POSITION, y2={"field": "label_at"}))
        layers.append(_layer("places", text, named, x=far, y=_LABEL_AT, text={"field": field}, tooltip=tooltip))
    return layers


def _moments(in_view: list[Spec]) -> list[Spec]:
    colour = {"color": {"expr": "datum.now ? '#c00000' : '#333'"}}
    rule = {"type": "rule", "strokeDash": {"expr": "datum.now ? [5, 3] : []"}, "strokeWidth": 1.5}
    text = {"type": "text", "baseline": "bottom", "align": "left", "dx": -2, "fontWeight": "bold", "fontSize": 12}
    # A line higher, since the present may be just beside midnight.
    text["dy"] = {"expr": "datum.now ? -16 : -3"}
    return [
        _layer("moments", rule | colour, in_view, x=_TIME),
        _layer("moments", text | colour, in_view, x=_TIME, y={"value": 0}, text={"field": "label"}),
    ]


def _waits(frame: Frame, in_view: list[Spec]) -> Spec:
    bar = {"type": "rule", "strokeWidth": 3, "opacity": 0.5, "yOffset": {"expr": "datum.offset"}}
    where = {"x": _TIME, "x2": {"field": "until"}, "y": _POSITION}
    return _layer("waits", bar, in_view, **where, color=frame.colour, tooltip=_tooltip("train", "waits"))


def _turnarounds(in_view: list[Spec]) -> Spec:
    """A bracket of three strokes: out from the arrival, along, and in to the departure."""
    strokes = [
        *in_view,
        {"calculate": "[0, 1, 2]", "as": "stroke"},
        {"flatten": ["stroke"]},
        {"calculate": "1000 * (datum.stroke < 2 ? datum.start : datum.end)", "as": "time"},
        {"calculate": "1000 * (datum.stroke < 1 ? datum.start : datum.end)", "as": "until"},
        {"calculate": "datum.stroke < 1 ? datum.comes : datum.position", "as": "to"},
        {"calculate": "datum.stroke < 2 ? datum.comes : datum.position", "as": "position"},
    ]
    offsets = {
        "yOffset": {"expr": "datum.stroke > 0 ? datum.offset : 0"},
        "y2Offset": {"expr": "datum.stroke < 2 ? datum.offset : 0"},
    }
    rule = {"type": "rule", "clip": True, "color": "#333333", "strokeWidth": 1.2} | offsets
    return _layer("turnarounds", rule, strokes, **_TO, tooltip=_tooltip("train", "turnaround"))


def _trains(frame: Frame, hover: str, legs: list[Spec]) -> list[Spec]:
    # Legs, not line marks: each of those is clipped by itself, which makes a PNG three times slower to draw.
    # Only the train pointed at is drawn again, wide and pale.
    pointed_at = [{"filter": {"param": hover, "empty": False}}, *legs]
    rule = {"type": "rule", "clip": True, "strokeCap": "round"}
    shared = {"x": _TIME, "x2": {"field": "until"}, "y": _POSITION, "y2": {"field": "reaches"}, "color": frame.colour}
    # A wide, unseen twin of each moving leg is easy to point at.
    moving = [*legs, {"filter": "datum.position != datum.reaches"}]
    tooltip = _tooltip("train", "type", "from", "to")
    twin = _layer("trains", rule | {"strokeWidth": 8, "opacity": 0}, moving, **shared, tooltip=tooltip)
    select = {"type": "point", "fields": ["train"], "on": "pointerover", "clear": "pointerout"}
    return [
        _layer("trains", rule | {"strokeWidth": 7, "strokeCap": "butt", "opacity": 0.3}, pointed_at, **shared),
        _layer("trains", rule | {"strokeWidth": 1.4}, legs, **shared),
        twin | {"params": [{"name": hover, "select": select}]},
    ]


def _paced(frame: Frame, in_view: list[Spec]) -> Spec:
    beads = {"type": "rule", "clip": True, "strokeWidth": 4.5, "strokeCap": "round", "strokeDash": [0.1, 7]}
    return _layer("paced", beads, in_view, **_TO, color=frame.colour, tooltip=_tooltip("train", "paced"))


def _holds(frame: Frame, in_view: list[Spec]) -> list[Spec]:
    bar = {"type": "rule", "strokeWidth": 5, "strokeCap": "round"}
    tooltip = tips(train="Train", location="Location", on="Track", stay="Stands")
    shared = {"x": _TIME, "y": _POSITION, "tooltip": tooltip}
    standing = [*in_view, {"filter": "datum.end > datum.start"}]
    on_main = [*standing, {"filter": "datum.track == 'main'"}]
    through = [*in_view, {"filter": "datum.end <= datum.start"}]
    diamond = {"type": "point", "shape": "diamond", "size": 90, "strokeWidth": 1.2, "opacity": 1}
    return [
        _layer("holds", bar, standing, **shared, x2={"field": "until"}, color=frame.colour),
        _layer("holds", bar | {"strokeWidth": 2, "color": "white"}, on_main, **shared, x2={"field": "until"}),
        _layer("holds", diamond, through, **shared, color=frame.colour),
    ]


def _ids(view: View) -> list[Spec]:
    """At each train's origin, or along its line when the origin is out of view."""
    frame, text = view.frame, {"type": "text", "fontSize": 9.5}
    # The text is turned to read upwards, so its dx runs along the line and its dy along the time axis.
    at_origin = text | {
        "clip": True,
        "angle": 270,
        "limit": frame.longest_id,
        "align": {"expr": "datum.above ? 'left' : 'right'"},
        "dx": {"expr": "(3 + datum.clear) * (datum.above ? 1 : -1)"},
        "dy": {"expr": "datum.shift"},
    }
    along = text | {"angle": {"expr": "datum.angle"}, "baseline": "bottom", "dy": -2, "limit": 120}
    label = {"x": _TIME, "y": _POSITION, "color": frame.colour, "text": {"field": "train"}}
    return [
        _layer("ids", at_origin, view.shifted_ids(), **label, tooltip=_tooltip("train", "type")),
        _layer("trains", along, view.unnamed_trains(), **label),
    ]


def _conflicts(in_view: list[Spec]) -> list[Spec]:
    ring = {"type": "point", "size": 330, "stroke": _RED, "strokeWidth": 2.5, "opacity": 1}
    ring |= {"fill": _RED, "fillOpacity": 0.15, "aria": True}
    number = {"type": "text", "align": "left", "dx": 10, "dy": -10, "color": _RED, "fontWeight": "bold"}
    shared = {"x": _TIME, "y": _POSITION, "tooltip": _tooltip("conflict")}
    halo = {"type": "point", "size": 4000, "filled": True, "color": "#ffc400", "opacity": 0.45}
    chosen = [*in_view, {"filter": f"indexof(datum.numbers, {CHOSEN}) >= 0"}]
    return [
        _layer("conflicts", halo | {"aria": True}, chosen, **shared, description={"value": "The chosen conflict"}),
        _layer("conflicts", ring, in_view, **shared, description={"field": "conflict"}),
        _layer("conflicts", number, in_view, **shared, text={"field": "label"}),
    ]
