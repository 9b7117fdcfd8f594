"""Conflicts along the line: by zone, and finely."""

import altair as alt

from meetpass.charts.spec import PALETTE, Spec, finish, number_tips, tips
from meetpass.studies.conflict_screening.schema import ScreeningResult

_LABELLED = 5


def conflict_zones(result: ScreeningResult) -> Spec:
    scale = alt.Scale(domain=[result.profile[0].start, result.profile[-1].end], nice=False, clamp=True)
    along = alt.X("start:Q", title=f"Position ({result.distance_unit})", scale=scale)
    count = alt.Y("conflicts_per_day:Q", title="Conflicts a day in the zone")
    tooltip = tips(zone="Zone") + number_tips(rank="Rank", conflicts_per_day="Conflicts a day")
    zones = alt.layer(
        alt.Chart(alt.NamedData("zones"))
        .mark_bar(color=PALETTE[-1], stroke="white")
        .encode(along, alt.X2("end:Q"), count, alt.Y2(datum=0), tooltip=tooltip),
        alt.Chart(alt.NamedData("best")).mark_text(dy=-7, fontWeight="bold").encode(along, count, text="rank:Q"),
        width=800,
        height=220,
    )
    fine = (
        alt.Chart(alt.NamedData("profile"), width=800, height=160)
        .mark_bar()
        .encode(
            along,
            alt.X2("end:Q"),
            alt.Y("top:Q", title=["Conflicts a day", "in each 1% of the line"]),
            alt.Y2("bottom:Q"),
            alt.Color("kind:N", title=None),
        )
    )
    title = alt.Title(
        "Where trains would conflict if none waited", subtitle="Numbers rank the zones as places to build"
    )
    return finish(
        alt.vconcat(zones, fine).resolve_scale(color="independent").properties(title=title),
        zones=[zone.to_json() for zone in result.zones],
        best=[
            zone.to_json() | {"start": (zone.start + zone.end) / 2}
            for zone in result.zones[:_LABELLED]
            if zone.conflicts_per_day
        ],
        profile=[
            {"start": row.start, "end": row.end, "kind": kind, "bottom": bottom, "top": bottom + height}
            for row in result.profile
            for kind, bottom, height in (
                ("meets", 0, row.meets_per_day),
                ("passes", row.meets_per_day, row.passes_per_day),
            )
        ],
    )
