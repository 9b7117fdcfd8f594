"""Each train's delay against its three conflict indices."""

import altair as alt

from meetpass.charts.spec import Spec, finish
from meetpass.studies.conflict_screening.schema import ScreeningResult

_MOST_TRAINS = 800
_INDICES = {
    "total_conflicts": "All its conflicts",
    "adjusted_priority": "With trains ranked above it (equals count half)",
    "inferior_passes": "Passes with a train ranked above it",
}


def conflict_delay(result: ScreeningResult) -> Spec:
    drawn = result.trains[:_MOST_TRAINS]
    panels = [
        alt.Chart(alt.NamedData("trains"), width=280, height=280)
        .mark_circle(opacity=0.35, size=25)
        .encode(
            alt.X(field=index, type="quantitative", title=name, axis=alt.Axis(tickMinStep=1)),
            alt.Y("delay_min:Q", title="Delay when dispatched (min)"),
            alt.Color(
                "type:N",
                title=None,
                scale=alt.Scale(domain=[kind.id for kind in result.train_types]),
                legend=alt.Legend(symbolOpacity=1),
            ),
        )
        for index, name in _INDICES.items()
    ]
    title = alt.Title("Conflicts and delay", subtitle=f"One dot a train, for the first {len(drawn)}")
    return finish(alt.hconcat(*panels).properties(title=title), trains=[train.to_json() for train in drawn])
