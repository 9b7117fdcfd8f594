"""Residuals against fitted values: a curve or a funnel here shows a model of the wrong shape."""

import altair as alt

from meetpass.charts.spec import PALETTE, Spec, finish, number_tips
from meetpass.studies.delay_fit.charts.observed import thinned
from meetpass.studies.delay_fit.schema import DelayFitResult


def fit_residuals(result: DelayFitResult) -> Spec:
    rows, note = thinned(result)
    y = alt.Y("residual:Q", title="Observed less fitted")
    dots = (
        alt.Chart(alt.NamedData("rows"))
        .mark_point(size=28, opacity=0.7, color=PALETTE[0])
        .encode(alt.X("fitted:Q", title="Fitted", scale=alt.Scale(zero=False)), y)
        .encode(tooltip=number_tips(number="Row", observed="Observed", fitted="Fitted"))
    )
    zero = alt.Chart(alt.NamedData("zero")).mark_rule(color="#999999").encode(y)
    hint = [] if result.log_response else ["A funnel that widens to the right suggests fitting the logarithm"]
    title = alt.Title(f"How far the fit misses {result.response}", subtitle=hint + note)
    chart = alt.layer(zero, dots, title=title, width=560, height=320)
    return finish(chart, rows=[row.to_json() | {"number": row.row + 1} for row in rows], zero=[{"residual": 0}])
