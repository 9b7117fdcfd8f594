"""When riders would like to leave each station, and when the trains do."""

from typing import Any

import altair as alt

from meetpass.charts.spec import PALETTE, Spec, finish, number_tips, tips
from meetpass.railway.clock import seconds
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult

_HOURS = "floor(datum.value) + ':' + pad(round(datum.value % 1 * 60), 2, '0', 'left')"
# A long profile is drawn for the busiest stations only, to keep the chart small.
_MAX_ROWS = 20_000


def demand_chart(request: TimetableRequest, result: TimetableResult) -> Spec:
    """The paper's figure 5, for each station and direction where anyone boards."""
    options, service = request.options, request.options.passenger
    ends = {train.train: train.destination for train in result.passenger_runs}
    riders: dict[str, float] = {}
    rows: list[dict[str, Any]] = []
    for row in result.boardings:
        panel = f"{row.station} towards {ends[row.train]}"
        riders[panel] = riders.get(panel, 0) + row.riders
        train = {"train": row.train, "departure": row.departure, "riders": round(row.riders)}
        rows.append({"panel": panel, "hour": seconds(row.departure) / 3600, **train})
    intervals = service.preferred_departures.intervals()
    busiest = sorted(riders, key=lambda panel: -riders[panel])[: max(2, _MAX_ROWS // len(intervals))]
    panels = [panel for panel in riders if panel in busiest and (riders[panel] or not any(riders.values()))]
    rows = [row for row in rows if row["panel"] in panels]
    rows += [
        {
            "panel": panel,
            "hour": start / 3600,
            "until": end / 3600,
            "rate": riders[panel] * share * 3600 / (end - start),
        }
        for panel in panels
        for start, end, share in intervals
    ]
    rows = [row | {"rank": panels.index(row["panel"])} for row in rows]
    horizon = alt.Scale(domain=[seconds(options.start) / 3600, seconds(options.end) / 3600], nice=False)
    base = alt.Chart().encode(alt.X("hour:Q", title="Time", scale=horizon, axis=alt.Axis(labelExpr=_HOURS)))
    wanted = (
        base.transform_filter("isValid(datum.rate)")
        .mark_rect(color=PALETTE[5])
        .encode(alt.X2("until:Q"), alt.Y("rate:Q", title="Riders per hour"), alt.Y2(datum=0))
    )
    trains = base.transform_filter("isValid(datum.train)").encode(
        tooltip=tips(train="Train", departure="Leaves") + number_tips(riders="Riders who board")
    )
    layers = [wanted, trains.mark_rule(color=PALETTE[1], strokeWidth=2)]
    if service.trains_each_way <= 12:
        labels = trains.mark_text(baseline="bottom", dy=-2, fontSize=10, color=PALETTE[1])
        layers.append(labels.encode(alt.Text("riders:Q", format=","), y=alt.value(0)))
    header = alt.Header(labelFontSize=12, labelAnchor="start", labelPadding=4)
    chart = alt.layer(*layers, data=alt.NamedData("rows"), width=440, height=110).facet(
        alt.Facet("panel:N", title=None, header=header, sort=alt.EncodingSortField("rank", op="min")), columns=2
    )
    title = alt.Title(
        "Preferred departures and trains",
        subtitle="Blue is when riders would choose to leave. Each line is a departure, with the riders who board",
    )
    return finish(chart.properties(title=title).resolve_scale(y="independent"), rows=rows)
