"""Each alternative's capacity against its share of second track (Shih 2017, figure 3.9)."""

import altair as alt

from meetpass.charts.spec import Spec, finish
from meetpass.studies.expansion_comparison.charts.delay import alternative_colour
from meetpass.studies.expansion_comparison.charts.names import in_words
from meetpass.studies.expansion_comparison.result import ExpansionResult


def expansion_capacity(result: ExpansionResult) -> Spec:
    share = alt.X(
        "second_track_percent:Q", title="Second track (% of the line)", scale=alt.Scale(zero=False, padding=15)
    )
    up, base = "Capacity (trains a day)", alt.Chart().encode(share, alternative_colour(result))
    chart = alt.layer(
        base.mark_line(point=True).encode(alt.Y("trains_per_day:Q", title=up)),
        base.mark_rule().encode(alt.Y("low_trains_per_day:Q", title=up), alt.Y2("high_trains_per_day:Q")),
        data=alt.NamedData("points"),
        width=280,
        height=280,
    ).facet(alt.Facet("level:N", title=None, sort=alt.EncodingSortField("max_delay_per_100", op="min")), columns=3)
    title = alt.Title(
        f"Capacity at a level of service for {result.train_type} trains",
        subtitle="Today's mix; bars are 95% confidence intervals. A line with no answer is not drawn",
    )
    points = [
        in_words(row) | {"level": f"At most {row.max_delay_per_100:g} min per 100 {result.distance_unit}"}
        for row in result.capacities
    ]
    return finish(chart.properties(title=title), points=points)
