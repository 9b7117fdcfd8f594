"""Each type's fitted delay against volume, with its level of service and the capacity."""

from collections.abc import Mapping

import altair as alt

from meetpass.charts.spec import Spec, finish
from meetpass.studies.capacity.result import CapacityResult


def delay_volume(result: CapacityResult, levels: Mapping[str, float]) -> Spec:
    volume = alt.X("trains_per_day:Q", title="Trains a day", scale=alt.Scale(zero=False, nice=False))
    colour = alt.Color("type:N", title=None, sort=None, legend=alt.Legend(symbolOpacity=1))
    delay = f"Mean delay (min per 100 {result.distance_unit or 'miles or km'})"
    curves = alt.Chart(alt.NamedData("curves")).encode(volume, colour)
    chart = alt.layer(
        curves.mark_area(opacity=0.15).encode(
            alt.Y("low_delay_per_100:Q", title=delay), alt.Y2("high_delay_per_100:Q")
        ),
        curves.mark_line().encode(alt.Y("delay_per_100:Q", title=delay)),
        alt.Chart(alt.NamedData("levels")).mark_rule(strokeDash=[5, 4]).encode(alt.Y("level:Q"), colour),
        alt.Chart(alt.NamedData("capacity")).mark_rule().encode(volume),
        width=560,
        height=340,
    )
    total = result.capacity.trains_per_day
    subtitle = [
        result.capacity.message,
        "Dashes are each type's limit on delay, its level of service; bands are 95% confidence intervals",
    ]
    return finish(
        chart.properties(title=alt.Title("Delay as more trains run, at today's mix", subtitle=subtitle)),
        curves=[row.to_json() for row in result.delay_curves],
        levels=[{"type": name, "level": level} for name, level in levels.items()],
        capacity=[] if total is None else [{"trains_per_day": total}],
    )
