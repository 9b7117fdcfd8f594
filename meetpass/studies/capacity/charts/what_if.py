"""Capacity with other speeds or departure flexibilities."""

import altair as alt

from meetpass.charts.spec import Spec, finish
from meetpass.studies.capacity.result import CapacityResult
from meetpass.studies.experiments.schema import NO_CAPACITY

_CHANGED = {"today": "As today", "speed": "Other speeds", "departure-flexibility": "Other departure flexibility"}


def capacity_what_if(result: CapacityResult) -> Spec:
    bars = [
        row.to_json()
        | {
            "label": NO_CAPACITY.get(row.status, "") if row.trains_per_day is None else f"{row.trains_per_day:.1f}",
            "factor": _CHANGED[row.factor],
            "label_at": row.high_trains_per_day or row.trains_per_day or 0,
        }
        for row in result.what_if
    ]
    across = "Capacity (trains a day)"
    base = alt.Chart(alt.NamedData("bars")).encode(
        alt.Y("setting:N", title=None, sort=[row.setting for row in result.what_if], axis=alt.Axis(labelLimit=320))
    )
    chart = alt.layer(
        base.mark_bar().encode(
            alt.X("trains_per_day:Q", title=across), alt.Color("factor:N", sort=None).legend(title=None, labelLimit=240)
        ),
        base.mark_rule().encode(alt.X("low_trains_per_day:Q", title=across), alt.X2("high_trains_per_day:Q")),
        base.mark_text(align="left", dx=4).encode(alt.X("label_at:Q", title=across), text="label:N"),
        width=480,
    )
    title = alt.Title("Capacity at other speeds and flexibilities", subtitle="Today's mix; lines are 95% intervals")
    return finish(chart.properties(title=title), bars=bars)
