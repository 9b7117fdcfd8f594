"""Where along the line delay builds up."""

import altair as alt

from meetpass.charts.spec import Spec, finish, number_tips, tips
from meetpass.studies.simulation.schema import SimulationResult

_MOST_NAMED = 60  # Vega judges slanted names by their upright boxes, and would drop some that fit


def delay_by_location(result: SimulationResult) -> Spec:
    count = len({row.location for row in result.locations})
    title = alt.Title(
        "Where delay builds up",
        subtitle="Where trains stand or slow, origins included. That is where there is room, not always the cause",
    )
    chart = (
        alt.Chart(alt.NamedData("waits"), width=min(960, max(400, 28 * count)), height=300, title=title)
        .mark_bar()
        .encode(
            alt.X("location:N", title=None, sort=None, axis=alt.Axis(labelAngle=-45, labelOverlap=count > _MOST_NAMED)),
            alt.Y("delay_min_per_day:Q", title="Delay (train-minutes a day)"),
            alt.Color("type:N", title=None, sort=None),
            tooltip=tips(location="Location", type="Type")
            + number_tips(delay_min_per_day="Delay a day (min)", holds_per_day="Times held a day"),
        )
    )
    return finish(chart, waits=[row.to_json() for row in result.locations])
