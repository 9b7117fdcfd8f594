"""A tornado chart of point elasticities (Shih 2017, figure 3.4)."""

import altair as alt

from meetpass.charts.spec import Spec, finish
from meetpass.studies.expansion_comparison.charts.delay import alternative_colour
from meetpass.studies.expansion_comparison.result import ExpansionResult


def expansion_elasticity(result: ExpansionResult) -> Spec:
    weight: dict[str, float] = {}
    for row in result.elasticities:
        weight[row.factor] = weight.get(row.factor, 0) + abs(row.elasticity)
    bars = [
        row.to_json() | {"change": f"Factor {'up' if row.change_percent > 0 else 'down'} {abs(row.change_percent):g}%"}
        for row in result.elasticities
    ]
    across = "Elasticity of delay"
    base = alt.Chart().encode(
        alt.Y("factor:N", title=None, sort=sorted(weight, key=lambda name: -weight[name])),
        alt.YOffset("alternative:N", sort=list(dict.fromkeys(row.alternative for row in result.elasticities))),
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
