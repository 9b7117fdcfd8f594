"""Arc elasticities of meet delay to braking and acceleration (the paper's figure 8)."""

import altair as alt

from meetpass.charts.spec import Spec, finish, number_tips, tips
from meetpass.railway.units import SPEED_NAME
from meetpass.studies.meet_delay.charts.delay import in_order, labels, panels, ranked
from meetpass.studies.meet_delay.schema import MeetDelayResult


def meet_elasticity(result: MeetDelayResult) -> Spec:
    rows = [
        labels(row) | {"change": f"{row.input} {row.change_percent:+g}%", "elasticity": row.elasticity}
        for row in result.elasticities
    ]
    colours = alt.Scale(range=["#56B4E9", "#0072B2", "#E69F00", "#D55E00"])
    bars = (
        alt.Chart(alt.NamedData("rows"), width=240, height=180)
        .mark_bar()
        .encode(
            alt.X("elasticity:Q", title="Change in delay for a 1% change (%)"),
            alt.Y("fleeting:N", title=None, sort=in_order("fleeting")),
            alt.YOffset("change:N", sort=in_order("change")),
            alt.Color("change:N", title="Distances and times", sort=in_order("change"), scale=colours),
            tooltip=tips(change="What changes") + number_tips(elasticity="Change in delay for 1% (%)"),
        )
    )
    subtitle = [
        f"Percent change in delay for each percent of change, at {rows[0]['speed']:g} {SPEED_NAME[result.units]}"
    ]
    if any(row.reason for row in result.elasticities):
        subtitle.append("Running meets and meets that cannot happen have no bar")
    chart = panels(bars, "train", "control").properties(title=alt.Title("Sensitivity of meet delay", subtitle=subtitle))
    return finish(chart, rows=ranked(rows, "train", "control", "fleeting", "change"))
