"""The volume that each type's level of service allows, and the least of them (Shih 2017, figure 2.7)."""

import altair as alt

from meetpass.charts.spec import Spec, finish
from meetpass.studies.capacity.result import CapacityResult


def mix_title(result: CapacityResult) -> str:
    return f"Share of {result.mix_type} in freight (%)" if result.mix_type else "Freight mix (%)"


def capacity_profiles(result: CapacityResult) -> Spec:
    by_mix = len({row.mix_percent for row in result.mixes}) > 1
    across = alt.X(
        "mix_percent:Q" if by_mix else "passenger_trains:Q",
        title=mix_title(result) if by_mix else "Passenger trains a day",
        scale=alt.Scale(zero=False),
    )
    up = alt.Y("trains_per_day:Q", title="Trains a day")
    panels = by_mix and result.capacity.passenger_trains is not None
    final = alt.Chart().transform_filter(alt.datum.final).encode(across)
    chart = alt.layer(
        final.mark_line(color="#bbbbbb", strokeWidth=8, strokeCap="round").encode(up),
        final.mark_rule(color="#555555").encode(
            alt.Y("low_trains_per_day:Q", title="Trains a day"), alt.Y2("high_trains_per_day:Q")
        ),
        alt.Chart()
        .transform_filter(~alt.datum.final)
        .mark_line(point=True)
        .encode(across, up, alt.Color("type:N", title="Limit set by", sort=None)),
        data=alt.NamedData("points"),
        width=260 if panels else 560,
        height=220 if panels else 340,
    )
    subtitle = "Grey is the capacity, with its 95% range. A type that reaches no limit within the data is not drawn"
    title = alt.Title("The trains a day that each type's limit on delay allows", subtitle=subtitle)
    points = [row.to_json() | {"final": True} for row in result.mixes]
    points += [row.to_json() | {"final": False} for row in result.profiles]
    if panels:
        faceted = chart.facet(
            alt.Facet("passenger_trains:O", title="Passenger trains a day"),
            columns=3 if len({row.passenger_trains for row in result.mixes}) > 4 else 2,
        )
        return finish(faceted.properties(title=title), points=points)
    return finish(chart.properties(title=title), points=points)
