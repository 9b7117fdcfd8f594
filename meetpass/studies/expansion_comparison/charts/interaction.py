"""Each alternative's delay as one traffic factor moves (Shih 2017, figures 3.5 and 3.6)."""

import altair as alt

from meetpass.charts.spec import Spec, finish
from meetpass.studies.expansion_comparison.charts.delay import alternative_colour, delay_title
from meetpass.studies.expansion_comparison.charts.names import in_words
from meetpass.studies.expansion_comparison.result import ExpansionResult, OfLayout


def panel(result: ExpansionResult, row: OfLayout) -> dict[str, object]:
    """Generated alternatives share a panel for each share of second track. If no two lines share one, all do."""
    shares = [layout.second_track_percent for layout in result.layouts[1:]]
    if len({layout.alternative for layout in result.layouts[1:]}) == len(shares):
        return {"panel": "All lines", "place": 0}
    return {"panel": f"{row.second_track_percent:.1f}% second track", "place": round(row.second_track_percent, 1)}


def expansion_interaction(result: ExpansionResult) -> Spec:
    chart = (
        alt.Chart(alt.NamedData("points"), width=190, height=170)
        .mark_line(point=True)
        .encode(
            alt.X("value:Q", title=None, scale=alt.Scale(zero=False, nice=False, padding=8)),
            alt.Y("delay_per_100:Q", title=delay_title(result)),
            alternative_colour(result, existing=False),
            alt.Column("factor:N", title=None, sort=None),
            alt.Row("panel:N", title=None, sort=alt.EncodingSortField("place", op="min")),
        )
        .resolve_scale(x="independent")
    )
    title = alt.Title(
        "The alternatives under other traffic", subtitle="One factor moves; the rest stay at today's values"
    )
    return finish(
        chart.properties(title=title), points=[in_words(row) | panel(result, row) for row in result.interactions]
    )
