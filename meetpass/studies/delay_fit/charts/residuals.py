"""Residuals against fitted values: a curve or a funnel here shows a model of the wrong shape."""

import altair as alt

from meetpass.charts.spec import PALETTE, Spec, finish
from meetpass.studies.delay_fit.charts.observed import thinned
from meetpass.studies.delay_fit.schema import DelayFitResult


def fit_residuals(result: DelayFitResult) -> Spec:
    rows, note = thinned(result)
    y = alt.Y("residual:Q", title="Observed less fitted")
    dots = (
        alt.Chart(alt.NamedData("rows"))
        .mark_point(size=28, opacity=0.7, color=PALETTE[0])
        .encode(alt.X("fitted:Q", title="Fitted", scale=alt.Scale(zero=False)), y)
        .encode(tooltip=["row:Q", "observed:Q", alt.Tooltip("fitted:Q", format=".4~r")])
    )
    zero = alt.Chart(alt.NamedData("zero")).mark_rule(color="#999999").encode(y)
    hint = [] if result.log_response else ["A funnel that widens to the right suggests a log response"]
    title = alt.Title(f"Residuals of {result.response}", subtitle=hint + note)
    chart = alt.layer(zero, dots, title=title, width=560, height=320)
    return finish(chart, rows=[row.to_json() for row in rows], zero=[{"residual": 0}])
