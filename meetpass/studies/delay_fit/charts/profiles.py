"""How the fitted mean moves with each numeric column, by category."""

import altair as alt

from meetpass.charts.spec import Spec, finish
from meetpass.studies.delay_fit.schema import DelayFitResult


def fit_profiles(result: DelayFitResult) -> Spec:
    several = len({point.category for point in result.profiles}) > 1
    colour = alt.Color(
        "category:N", legend=alt.Legend(title=None, labelLimit=320, symbolOpacity=1) if several else None
    )
    base = alt.Chart().encode(alt.X("at:Q", title=None, scale=alt.Scale(zero=False, nice=False)), colour)
    band = base.mark_area(opacity=0.12).encode(
        alt.Y("mean_low:Q", title=f"Mean {result.response}"), alt.Y2("mean_high:Q")
    )
    line = base.mark_line().encode(alt.Y("value:Q", title=f"Mean {result.response}"))
    header = alt.Header(title=None, labelOrient="top", labelFontSize=12)
    chart = (
        alt.layer(band, line, data=alt.NamedData("points"), width=230, height=200)
        .facet(alt.Facet("column:N", header=header), columns=3)
        .resolve_scale(x="independent")
    )
    subtitle = f"Other columns at their means; bands are {result.confidence * 100:g}% intervals for the mean"
    title = alt.Title(f"What moves {result.response}", subtitle=subtitle)
    return finish(chart.properties(title=title), points=[point.to_json() for point in result.profiles])
