"""The share of each type's trains that have at most a given delay."""

import altair as alt

from meetpass.charts.spec import Spec, finish, number_tips, tips
from meetpass.studies.simulation.schema import SimulationResult


def delay_distribution(result: SimulationResult) -> Spec:
    title = alt.Title("How much trains are delayed", subtitle="The worst 1% of each type are not drawn")
    chart = (
        alt.Chart(alt.NamedData("points"), width=560, height=320, title=title)
        .mark_line()
        .encode(
            alt.X("delay_per_100:Q", title=f"Delay (min per 100 {result.distance_unit})"),
            alt.Y("percent:Q", title="Trains with at most this delay (%)"),
            alt.Color("type:N", title=None, sort=None),
            alt.Order("percent:Q"),
            tooltip=tips(type="Type") + number_tips(percent="Share of trains (%)", delay_per_100="Delay at most"),
        )
    )
    return finish(chart, points=[row.to_json() for row in result.quantiles if row.percent < 100])
