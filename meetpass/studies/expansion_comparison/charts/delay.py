"""Each alternative's delay against its share of second track (Shih 2017, figure 3.5a)."""

import altair as alt

from meetpass.charts.spec import PALETTE, Spec, finish, number_tips, tips
from meetpass.studies.expansion_comparison.charts.names import alternative_name, in_words
from meetpass.studies.expansion_comparison.result import ExpansionResult


def alternative_colour(result: ExpansionResult, *, existing: bool = True) -> alt.Color:
    """An alternative has one colour in every chart, and the existing line is grey."""
    first, *names = dict.fromkeys(alternative_name(row.alternative) for row in result.layouts)
    colours = {first: PALETTE[-1]} if existing else {}
    colours |= {name: PALETTE[n % (len(PALETTE) - 1)] for n, name in enumerate(names)}
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    return alt.Color("alternative:N", scale=scale, legend=alt.Legend(title=None, labelLimit=240))


def delay_title(result: ExpansionResult) -> str:
    name = {"total": "Delay", "running": "Delay on the way", "waiting": "Waiting to leave"}[result.delay]
    return f"{name} (min per 100 {result.distance_unit})"


def expansion_delay(result: ExpansionResult) -> Spec:
    share = alt.X(
        "second_track_percent:Q", title="Second track (% of the line)", scale=alt.Scale(zero=False, padding=20)
    )
    tooltip = tips(alternative="Layout") + number_tips(added_track="Track added", delay_per_100=delay_title(result))
    base = alt.Chart(alt.NamedData("layouts")).encode(share, alternative_colour(result), tooltip=tooltip)
    chart = alt.layer(
        base.mark_line(point=True).encode(alt.Y("delay_per_100:Q", title=delay_title(result))),
        base.mark_rule().encode(
            alt.Y("low_delay_per_100:Q", title=delay_title(result)), alt.Y2("high_delay_per_100:Q")
        ),
        width=560,
        height=340,
    )
    title = alt.Title(
        f"Mean delay of {result.train_type} trains", subtitle="Today's traffic; bars are 95% confidence intervals"
    )
    return finish(chart.properties(title=title), layouts=[in_words(row) for row in result.layouts])
