"""Passenger and freight costs against the swept value."""

import altair as alt

from meetpass.charts.spec import PALETTE, Spec, finish, number_tips, tips
from meetpass.railway.units import SPEED_NAME
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult

_PARTS = {
    "Freight: trains not run": "lost_demand_cost",
    "Freight: delay on the way": "enroute_delay_cost",
    "Freight: leaving late": "departure_delay_cost",
}
_PASSENGER = "Passenger cost"


def swept_axis(request: TimetableRequest) -> alt.X:
    titles = {
        "trains_each_way": "Passenger trains each way",
        "freight_speed": f"Freight speed ({SPEED_NAME[request.corridor.units]})",
        "delay_tolerance": "Freight delay tolerance (share of unimpeded time)",
    }
    sweep = request.options.sweep
    return alt.X("value:O", title=titles[sweep.parameter] if sweep else "", axis=alt.Axis(labelAngle=0))


def sweep_chart(request: TimetableRequest, result: TimetableResult) -> Spec:
    """The paper's figures 7 and 9."""
    parts = [
        {"value": row.value, "part": part, "order": order, "cost": getattr(row, field)}
        for row in result.sweep
        for order, (part, field) in enumerate(_PARTS.items())
    ]
    totals = [
        {
            "value": row.value,
            "part": _PASSENGER,
            "cost": row.passenger_cost if row.riders else None,
            "top": row.freight_cost or 0,
            "label": ("impossible" if row.status == "infeasible" else "none found")
            if row.lost_trains is None
            else f"{row.lost_trains} lost{'*' * (row.status != 'optimal')}",
        }
        for row in result.sweep
    ]
    scale = alt.Scale(domain=[*_PARTS, _PASSENGER], range=[PALETTE[1], PALETTE[4], PALETTE[2], PALETTE[0]])
    channels = swept_axis(request), alt.Y("cost:Q", title="Cost"), alt.Color("part:N", title=None, scale=scale)
    tooltip = tips(part="Part") + number_tips(cost="Cost")
    bars = alt.Chart(alt.NamedData("parts")).mark_bar().encode(*channels, alt.Order("order:Q"), tooltip=tooltip)
    line = alt.Chart(alt.NamedData("totals")).mark_line(point=True).encode(*channels, tooltip=tooltip)
    lost = (
        alt.Chart(alt.NamedData("totals"))
        .mark_text(baseline="bottom", dy=-4)
        .encode(swept_axis(request), alt.Y("top:Q", title="Cost"), alt.Text("label:N"))
    )
    unproven = "; * marks a value not proven best" if any(row.status == "feasible" for row in result.sweep) else ""
    title = alt.Title("Passenger and freight costs", subtitle=f"Above each bar, the freight trains lost{unproven}")
    chart = alt.layer(bars, line, lost, title=title, width=max(480, 55 * len(totals)), height=300)
    return finish(chart, parts=parts, totals=totals)
