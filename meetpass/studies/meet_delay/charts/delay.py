"""Delay per conflict against speed, one line for each control system, fleeting strategy or train."""

from typing import Any, Literal

import altair as alt

from meetpass.charts.spec import Spec, finish, number_tips, tips
from meetpass.railway.units import SPEED_NAME
from meetpass.studies.meet_delay.schema import MeetDelayResult, MeetScenario

Factor = Literal["control", "fleeting", "train"]

FACTORS: dict[Factor, str] = {"control": "Signalling", "fleeting": "Fleeting", "train": "Train"}
CONTROLS = {"3-aspect": "3-aspect signals", "4-aspect": "4-aspect signals", "moving-block": "Moving block"}
FLEETINGS = {"none": "No fleets", "superior": "Fleets on the main", "both": "Fleets both ways"}
DELAY_TITLE = "Delay per meet (min)"
# Up to this many speeds each get a mark of their own.
FEW_SPEEDS = 8


def labels(row: MeetScenario) -> dict[str, Any]:
    control, fleeting = CONTROLS[row.control], FLEETINGS[row.fleeting]
    return {"train": row.train, "control": control, "fleeting": fleeting, "speed": row.speed}


def ranked(rows: list[dict[str, Any]], *fields: str) -> list[dict[str, Any]]:
    """Number each field's values as they first appear, for `in_order`. A sort by list would put them in expressions."""
    for field in fields:
        ranks: dict[Any, int] = {}
        for row in rows:
            row[f"{field}_rank"] = ranks.setdefault(row[field], len(ranks))
    return rows


def in_order(field: str) -> alt.EncodingSortField:
    return alt.EncodingSortField(f"{field}_rank", op="min")


def panels(chart: Any, down: str, across: str) -> Any:
    header = alt.Header(title=None, labelFontSize=12, labelLimit=220)
    return chart.facet(
        row=alt.Row(f"{down}:N", sort=in_order(down), header=header),
        column=alt.Column(f"{across}:N", sort=in_order(across), header=header),
    )


def speed_title(result: MeetDelayResult) -> str:
    return f"Line speed ({SPEED_NAME[result.units]})"


def meet_delay(result: MeetDelayResult, compare: Factor) -> Spec:
    """The paper's figures 3 (by control), 7 (by fleeting) and 4 (by train)."""
    rows = ranked([labels(row) | {"delay": row.delay_per_conflict_min} for row in result.rows], *FACTORS)
    across, down = (factor for factor in FACTORS if factor != compare)
    legend = alt.Legend(title=FACTORS[compare], symbolType="stroke")
    lines = (
        alt.Chart(alt.NamedData("rows"), width=270, height=210)
        .mark_line(point=len({row.speed for row in result.rows}) <= FEW_SPEEDS)
        .encode(
            alt.X("speed:Q", title=speed_title(result), scale=alt.Scale(zero=False)),
            alt.Y("delay:Q", title=DELAY_TITLE),
            alt.Color(f"{compare}:N", sort=in_order(compare), legend=legend),
            # Curves often coincide; dashes let the one beneath show.
            alt.StrokeDash(f"{compare}:N", sort=in_order(compare), legend=legend),
            tooltip=tips(train="Train", control="Signalling", fleeting="Fleeting")
            + number_tips(speed="Speed", delay=DELAY_TITLE),
        )
    )
    gaps = ["No line is drawn where the meet cannot happen"] if any(row.reason for row in result.rows) else []
    title = alt.Title(f"Meet delay by {FACTORS[compare].lower()}", subtitle=gaps)
    return finish(panels(lines, down, across).properties(title=title), rows=rows)
