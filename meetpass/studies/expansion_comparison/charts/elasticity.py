"""A tornado chart of point elasticities (Shih 2017, figure 3.4)."""

from typing import Any

import altair as alt

from meetpass.charts.spec import Spec, finish
from meetpass.studies.expansion_comparison.charts.delay import alternative_colour
from meetpass.studies.expansion_comparison.charts.names import in_words
from meetpass.studies.expansion_comparison.result import ExpansionResult


def expansion_elasticity(result: ExpansionResult) -> Spec:
    bars: list[dict[str, Any]] = [
        in_words(row)
        | {"change": f"{'Above' if row.change_percent > 0 else 'Below'} today, by {abs(row.change_percent):g}%"}
        for row in result.elasticities
    ]
    weight: dict[str, float] = {}
    for bar in bars:
        weight[bar["factor"]] = weight.get(bar["factor"], 0) + abs(bar["elasticity"])
    across = "Change in delay for a 1% rise (%)"
    base = alt.Chart().encode(
        alt.Y("factor:N", sort=sorted(weight, key=lambda name: -weight[name])).axis(title=None, labelLimit=240),
        alt.YOffset("alternative:N", sort=list(dict.fromkeys(bar["alternative"] for bar in bars))),
    )
    chart = alt.layer(
        base.mark_bar().encode(alt.X("elasticity:Q", title=across), alternative_colour(result, existing=False)),
        base.mark_rule().encode(alt.X("low:Q", title=across), alt.X2("high:Q")),
        data=alt.NamedData("bars"),
        width=280,
        height=alt.Step(11),
    ).facet(column=alt.Column("change:N", title=None))
    subtitle = "The percent change in delay for each percent change in the factor, with its 95% confidence interval"
    return finish(chart.properties(title=alt.Title("What delay is sensitive to", subtitle=subtitle)), bars=bars)
