"""Capital, delay and total cost against the budget (Shih 2017, figure 4.10)."""

from collections.abc import Sequence
from typing import Any

import altair as alt

from meetpass.charts.spec import PALETTE, Spec, finish, number_tips, tips
from meetpass.studies.sidings.results import BudgetPoint

_PARTS = ["Total", "Delay", "Share of capital"]
_NO_PLAN = {"infeasible": "no plan exists", "unknown": "no plan found in time"}


def budget_curve_chart(points: Sequence[BudgetPoint]) -> Spec:
    ordered = sorted(points, key=lambda point: point.budget)
    planned = [point for point in ordered if point.objective is not None]
    costs = [row for point in planned for row in _rows(point)]
    missing = [
        {"budget": point.budget, "label": _NO_PLAN.get(point.status, "no plan")}
        for point in ordered
        if point.objective is None
    ]
    # To the cent, so that of equal totals the smallest budget is marked.
    best = sorted(planned, key=lambda point: round(point.objective or 0, 2))[:1]
    lowest = [
        {"budget": point.budget, "cost": point.objective, "label": f"lowest total: {point.objective:,.2f}"}
        for point in best
    ]
    notes = ["Each point is the best plan found within that budget, costed over the traffic's days."]
    if any(point.status == "feasible" for point in planned):
        notes.append("Hollow points are not proven best.")
    title = alt.Title("Cost by budget", subtitle=" ".join(notes))
    data = {"costs": costs, "unproven": [row for row in costs if row["proven"] == "no"]}
    data |= {"missing": missing, "lowest": lowest}
    # Vega warns of a layer with no rows.
    layers = [layer for layer in _layers() if data[layer.data.name] or (layer.data.name == "missing" and not points)]
    chart = alt.layer(*layers, title=title, width=720, height=380)
    return finish(chart, **data)


def _rows(point: BudgetPoint) -> list[dict[str, Any]]:
    built = ", ".join(point.projects or [f"{position:g}" for position in point.positions]) or "nothing"
    proven = "yes" if point.status == "optimal" else "no"
    about = {"budget": point.budget, "spent": point.capital, "built": built, "proven": proven}
    values = point.objective, point.delay_cost, point.weighted_capital
    return [about | {"part": part, "cost": cost} for part, cost in zip(_PARTS, values, strict=True) if cost is not None]


def _layers() -> list[alt.Chart]:
    x = alt.X("budget:Q", scale=alt.Scale(padding=45, zero=False, nice=False))
    x = x.axis(title="Budget", tickCount=7, labelExpr="datum.value < 0 ? '' : datum.label")
    y = alt.Y("cost:Q", title="Cost")
    scale = alt.Scale(domain=_PARTS, range=["#000000", PALETTE[1], PALETTE[0]])
    colour = alt.Color("part:N", scale=scale, legend=alt.Legend(title=None, orient="top", symbolType="stroke"))
    money = number_tips(cost="Cost", budget="Budget", spent="Capital spent")
    costs, missing, lowest = (alt.Chart(alt.NamedData(name)) for name in ("costs", "missing", "lowest"))
    tooltip = tips(part="Line") + money + tips(built="Built", proven="Proven best")
    return [
        missing.mark_rule(color="#999999", strokeDash=[4, 4]).encode(x),
        missing.mark_text(angle=270, dy=-8, color="#666666").encode(x, text="label:N"),
        # Track is built whole: a budget between two points is known to buy only what the lower one does.
        costs.mark_line(interpolate="step-after").encode(x, y, colour),
        costs.mark_circle(size=70, opacity=1).encode(x, y, colour, tooltip=tooltip),
        alt.Chart(alt.NamedData("unproven"))
        .mark_circle(size=25, opacity=1, color="white")
        .encode(x, y, tooltip=tooltip),
        lowest.mark_point(size=260, color="#000000", strokeWidth=1.5).encode(x, y),
        lowest.mark_rule(color="#999999").encode(x, y, y2=alt.value(0)),
        lowest.mark_text(baseline="bottom", dy=-3, fontWeight="bold").encode(x, y=alt.value(0), text="label:N"),
    ]
