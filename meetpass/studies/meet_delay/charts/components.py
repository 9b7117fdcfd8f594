"""What meet delay is made of, stacked against speed."""

import altair as alt

from meetpass.charts.spec import Spec, finish
from meetpass.studies.meet_delay.charts.delay import (
    CONTROLS,
    DELAY_TITLE,
    FEW_SPEEDS,
    labels,
    panels,
    ranked,
    speed_title,
)
from meetpass.studies.meet_delay.schema import MeetDelayResult


def meet_fixed_variable(result: MeetDelayResult) -> Spec:
    """The paper's figure 5."""
    title = "Fixed delay (braking, clearing and accelerating) and variable delay (waiting)"
    return _stacked(result, title, {"fixed": "#0072B2", "variable": "#E69F00"})


def meet_components(result: MeetDelayResult) -> Spec:
    """The paper's figure 6. Fixed parts are blue and variable ones orange."""
    fixed = {"clearing": "#003B5C", "braking": "#56B4E9", "acceleration": "#0072B2"}
    return _stacked(result, "The parts of meet delay", fixed | {"waiting": "#E69F00", "fleet": "#D55E00"})


def _stacked(result: MeetDelayResult, title: str, colours: dict[str, str]) -> Spec:
    # Impossible rows stay in: a panel with no rows at all would shift the others under the wrong headings.
    rows = [
        labels(row)
        | {"case": f"{row.train}, {CONTROLS[row.control].lower()}", "total": row.delay_per_conflict_min}
        | {part: getattr(row, f"{part}_min") for part in colours}
        for row in result.rows
    ]
    base = alt.Chart()
    if len({row.speed for row in result.rows}) <= FEW_SPEEDS:
        base = base.encode(alt.X("speed:O", title=speed_title(result), axis=alt.Axis(labelAngle=0)))
        stack, outline = base.mark_bar(), base.mark_point(color="black", filled=True)
    else:
        base = base.encode(alt.X("speed:Q", title=speed_title(result), scale=alt.Scale(zero=False)))
        stack, outline = base.mark_area(), base.mark_line(color="black", strokeWidth=1.5)
    scale = alt.Scale(domain=list(colours)[::-1], range=list(colours.values())[::-1])
    stack = (
        stack.transform_fold(list(colours), as_=["part", "delay"])
        .transform_calculate(layer=f"indexof({list(colours)}, datum.part)")
        .encode(
            alt.Y("delay:Q", title=DELAY_TITLE, stack="zero", impute=None),
            alt.Color("part:N", title=None, scale=scale),
            alt.Order("layer:Q"),
        )
    )
    outline = outline.encode(alt.Y("total:Q", title=DELAY_TITLE))
    chart = alt.layer(stack, outline, data=alt.NamedData("rows"), width=270, height=150)
    heading = alt.Title(title, subtitle="Black is the total: zero for a running meet, absent where no meet can happen")
    return finish(panels(chart, "case", "fleeting").properties(title=heading), rows=ranked(rows, "case", "fleeting"))
