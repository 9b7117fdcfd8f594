"""What tightening or relaxing each level of service does to capacity."""

import altair as alt

from meetpass.charts.spec import Spec, finish
from meetpass.studies.capacity.result import CapacityResult
from meetpass.studies.experiments.schema import NO_CAPACITY


def capacity_sensitivity(result: CapacityResult) -> Spec:
    today = result.capacity.passenger_trains, result.capacity.mix_percent
    bars = [
        {
            "type": row.type,
            "level": f"{abs(row.change_percent):g}% {'tighter' if row.change_percent < 0 else 'looser'}",
            "change": row.change_trains_per_day or 0,
            "label": NO_CAPACITY.get(row.status, "")
            if row.change_trains_per_day is None
            else f"{row.change_trains_per_day:+.1f}",
            "label_at": max(0, row.change_trains_per_day or 0),
        }
        for row in result.sensitivity
        if (row.passenger_trains, row.mix_percent) == today
    ]
    across = "Change in capacity (trains a day)"
    base = alt.Chart(alt.NamedData("bars")).encode(
        alt.Y("type:N", title=None, sort=None), alt.YOffset("level:N", sort=None)
    )
    chart = alt.layer(
        base.mark_bar().encode(
            alt.X("change:Q", title=across, scale=alt.Scale(padding=30)),
            alt.Color("level:N", title="Limit on delay", sort=None),
        ),
        base.mark_text(align="left", dx=4).encode(alt.X("label_at:Q", title=across), text="label:N"),
        width=480,
    )
    return finish(chart.properties(title="Capacity with each type's limit on delay changed, at today's mix"), bars=bars)
