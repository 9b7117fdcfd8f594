"""The distribution of delay on each line (Shih 2017, figure 3.7)."""

import altair as alt

from meetpass.charts.spec import Spec, finish
from meetpass.studies.expansion_comparison.charts.delay import alternative_colour, delay_title
from meetpass.studies.expansion_comparison.charts.interaction import panel
from meetpass.studies.expansion_comparison.charts.names import in_words
from meetpass.studies.expansion_comparison.result import ExpansionResult


def expansion_reliability(result: ExpansionResult) -> Spec:
    existing, *built = result.layouts
    panels = list({str(own["panel"]): own for own in (panel(result, layout) for layout in built)}.values())
    points = [
        in_words(row) | own
        for row in result.reliability
        if row.percent < 100
        for own in (panels if row.alternative == existing.alternative else [panel(result, row)])
    ]
    chart = (
        alt.Chart(alt.NamedData("points"), width=280 if len(panels) > 1 else 560, height=280)
        .mark_line()
        .encode(
            alt.X("delay_per_100:Q", title=delay_title(result)),
            alt.Y("percent:Q", title="Trains with at most this delay (%)"),
            alternative_colour(result),
            alt.Order("percent:Q"),
            alt.Facet("panel:N", title=None, columns=3, sort=alt.EncodingSortField("place", op="min")),
        )
    )
    subtitle = "Steeper and further left is more reliable. The worst 1% are not drawn"
    return finish(
        chart.properties(title=alt.Title(f"Reliability of {result.train_type} trains", subtitle=subtitle)),
        points=points,
    )
