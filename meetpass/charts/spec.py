"""The look that all charts share, and the step from an Altair chart to a Vega-Lite spec."""

from typing import Any

Spec = dict[str, Any]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]

_CONFIG = {
    "background": "white",
    "view": {"stroke": "#dddddd"},
    "axis": {"gridColor": "#eeeeee", "labelFontSize": 11, "titleFontSize": 12, "titleFontWeight": "normal"},
    "legend": {"labelFontSize": 11, "titleFontSize": 12},
    "title": {"anchor": "start", "fontSize": 15, "subtitleColor": "#555555"},
    "range": {"category": PALETTE},
}


def finish(chart: Any, **datasets: list[dict[str, Any]]) -> Spec:
    """The spec of a chart drawn on `alt.NamedData(name)`, with those rows attached.

    Rows bypass Altair, which would copy and check each one. The tests check the specs against the schema.
    """
    spec = chart.to_dict(validate=False)
    return spec | {"config": _CONFIG, "datasets": spec.get("datasets", {}) | datasets}


def tips(**titles: str) -> list[Any]:
    """A tooltip of these fields, each under a title that a planner reads."""
    return [{"field": field, "type": "nominal", "title": title} for field, title in titles.items()]


def number_tips(**titles: str) -> list[Any]:
    return [tip | {"type": "quantitative", "format": ",.2~f"} for tip in tips(**titles)]
