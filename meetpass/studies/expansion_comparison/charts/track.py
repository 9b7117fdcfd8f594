"""What each generated alternative builds (Shih 2017, figure 3.3)."""

import altair as alt

from meetpass.charts.spec import Spec, finish
from meetpass.railway.corridor import Corridor
from meetpass.studies.expansion_comparison.charts.delay import alternative_colour
from meetpass.studies.expansion_comparison.charts.names import alternative_name, in_words
from meetpass.studies.expansion_comparison.result import ExpansionResult


def expansion_track(corridor: Corridor, result: ExpansionResult) -> Spec:
    ends = sorted((corridor.locations[0].position, corridor.locations[-1].position))
    along = alt.X(
        "start:Q",
        title=f"Position ({result.distance_unit})",
        scale=alt.Scale(domain=ends, nice=False),
        axis=alt.Axis(grid=False),
    )
    chart = alt.layer(
        alt.Chart(alt.NamedData("existing")).mark_rule(color="#cccccc").encode(along),
        alt.Chart(alt.NamedData("added"))
        .mark_bar(height=10)
        .encode(
            along,
            alt.X2("end:Q"),
            alt.Y("line:N", sort=None).axis(title=None, labelLimit=340),
            alternative_colour(result, existing=False).legend(None),
        ),
        width=720,
    )
    return finish(
        chart.properties(title=alt.Title("Added track", subtitle="Grey lines mark the existing sidings and yards")),
        existing=[{"start": place.position} for place in corridor.locations if place.sidings or place.yard],
        added=[
            in_words(row)
            | {"line": f"{alternative_name(row.alternative)}, to {row.second_track_percent:.1f}% second track"}
            for row in result.added_track
        ],
    )
