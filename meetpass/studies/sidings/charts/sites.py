"""What it would cost to move each new siding along the line."""

import altair as alt

from meetpass.charts.spec import Spec, finish, number_tips, tips
from meetpass.railway.units import DISTANCE_NAME, Units
from meetpass.studies.sidings.results import TOLERATED, SidingResult

_MOST_SHOWN = 0.08  # of the objective


def sites_chart(result: SidingResult, units: Units) -> Spec:
    costs = [row.to_json() for row in result.site_costs]
    ranges = [
        {"id": work.id, "low": low, "high": high, "middle": (low + high) / 2, "label": f"{low:g} to {high:g}"}
        for work in result.works
        if (low := work.lowest_position) is not None and (high := work.highest_position) is not None
    ]
    lowest = min(0.0, *(row.extra_share for row in result.site_costs))
    scale = alt.Scale(zero=False, padding=40, nice=False)
    x = alt.X("position:Q", scale=scale, title=f"Position ({DISTANCE_NAME[units]})")
    y = alt.Y("extra_share:Q", scale=alt.Scale(domain=[lowest, _MOST_SHOWN]), axis=alt.Axis(format=".0%", tickCount=8))
    colour = alt.Color("id:N", sort=[work.id for work in result.works], legend=alt.Legend(title=None, orient="bottom"))
    curves, bands = (alt.Chart(alt.NamedData(name)) for name in ("costs", "ranges"))
    tooltip = tips(id="Siding") + number_tips(position="Moved to", extra_cost="Extra cost")
    days = "on random days, smoothed" if result.other_days else "on this timetable"
    notes = [
        f"Each siding is moved alone, with the trains planned again, {days}.",
        f"Shaded: where it could lie for at most {TOLERATED:.0%} more total cost.",
    ]
    layers = [
        bands.mark_rect(opacity=0.18).encode(alt.X("low:Q", scale=scale), alt.X2("high:Q"), colour),
        bands.mark_text(baseline="bottom", dy=-3).encode(
            alt.X("middle:Q", scale=scale), y=alt.value(0), text="label:N"
        ),
        alt.Chart(alt.NamedData("limit")).mark_rule(strokeDash=[4, 4], color="#666666").encode(y),
        curves.mark_line(clip=True).encode(x, y.title("Extra total cost"), colour, tooltip=tooltip),
    ]
    chart = alt.layer(*layers, title=alt.Title("How far each siding could move", subtitle=notes), width=720, height=300)
    return finish(chart, costs=costs, ranges=ranges, limit=[{"extra_share": TOLERATED}])
