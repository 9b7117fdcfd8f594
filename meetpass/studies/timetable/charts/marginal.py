"""What each step of a sweep gives riders, beside what it costs freight."""

import altair as alt

from meetpass.charts.spec import PALETTE, Spec, finish, number_tips, tips
from meetpass.studies.timetable.charts.sweep import swept_axis
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult

_SIDES = {"Passenger benefit": "marginal_passenger_benefit", "Freight cost": "marginal_freight_cost"}


def marginal_chart(request: TimetableRequest, result: TimetableResult) -> Spec:
    """The paper's figure 10."""
    rows = [
        {"value": row.value, "side": side, "change": getattr(row, field)}
        for row in result.sweep
        if row.net_marginal_benefit is not None
        for side, field in _SIDES.items()
    ]
    title = alt.Title("What each step gives riders, and costs freight", subtitle="Each against the value before it")
    chart = (
        alt.Chart(alt.NamedData("rows"), title=title, width=max(480, 25 * len(rows)), height=300)
        .mark_bar()
        .encode(
            swept_axis(request),
            alt.XOffset("side:N", sort=list(_SIDES)),
            alt.Y("change:Q", title="Change"),
            alt.Color("side:N", title=None, scale=alt.Scale(domain=list(_SIDES), range=PALETTE[:2])),
            tooltip=tips(side="Bar") + number_tips(change="Change"),
        )
    )
    return finish(chart, rows=rows)
