"""The passenger side of a result."""

from meetpass.studies.timetable.hypergraph.line import Line
from meetpass.studies.timetable.hypergraph.runs import Path, Run
from meetpass.studies.timetable.passenger.riders import Profile
from meetpass.studies.timetable.passenger.search import PassengerPlan
from meetpass.studies.timetable.passenger.service import Service
from meetpass.studies.timetable.results import BoardingRow, PassengerLevel, PassengerTrainRow, gap


def passenger_tables(
    line: Line, profile: Profile, plan: PassengerPlan, names: list[list[str]]
) -> tuple[PassengerLevel, list[PassengerTrainRow], list[BoardingRow]]:
    trains, boardings, layover_steps, stop_steps = [], [], 0, 0
    for service, own_names, paths in zip(plan.services, names, plan.paths or [], strict=True):
        for rows, path in zip(_boardings(line, profile, service, own_names, paths), paths, strict=True):
            layover, stop = _time_lost(service.run, path)
            layover_steps, stop_steps = layover_steps + layover, stop_steps + stop
            riders, hours = sum(row.riders for row in rows), sum(row.schedule_delay_hours for row in rows)
            boardings += rows
            trains.append(
                PassengerTrainRow(
                    train=rows[0].train,
                    direction=rows[0].direction,
                    origin=service.stations[0],
                    destination=service.stations[-1],
                    departure=rows[0].departure,
                    arrival=line.grid.clock(path[-1]),
                    riders=round(riders, 2),
                    peak_load=round(max(row.load for row in rows), 2),
                    mean_schedule_delay_min=round(60 * hours / riders, 2) if riders else 0,
                    schedule_delay_cost=round(sum(row.schedule_delay_cost for row in rows), 2),
                    extra_layover_min=line.grid.minutes(layover),
                    enroute_stop_min=line.grid.minutes(stop),
                )
            )
    prices, hours = line.request.options.passenger, line.grid.step_hours
    level = PassengerLevel(
        status=plan.status,
        cost=round(plan.cost, 2),
        bound=round(plan.bound, 2),
        gap=gap(plan.cost, plan.bound),
        schedule_delay_cost=round(sum(row.schedule_delay_cost for row in boardings), 2),
        layover_cost=round(layover_steps * hours * prices.layover_cost_per_hour, 2),
        stop_cost=round(stop_steps * hours * prices.stop_cost_per_hour, 2),
        riders=round(sum(row.riders for row in boardings), 2),
        trains=[train.train for train in trains],
    )
    figures = "riders", "load", "schedule_delay_hours", "schedule_delay_cost"
    return level, trains, [row.model_copy(update={f: round(getattr(row, f), 4) for f in figures}) for row in boardings]


def _boardings(
    line: Line, profile: Profile, service: Service, names: list[str], paths: list[Path]
) -> list[list[BoardingRow]]:
    """For each train, a row for each station that it leaves."""
    catches = [profile.catches([path[point] for path in paths]) for point in service.run.leaves]
    boarding = service.boarding()
    return [
        [
            BoardingRow(
                train=name,
                direction=line.direction(service.run.way),
                station=service.stations[here],
                departure=line.grid.clock(path[point]),
                riders=boarding[here] * catches[here][n].share,
                load=sum(catches[on][n].share * sum(service.demand[on][here + 1 :]) for on in range(here + 1)),
                schedule_delay_hours=boarding[here] * catches[here][n].delay_hours,
                schedule_delay_cost=boarding[here] * catches[here][n].cost,
            )
            for here, point in enumerate(service.run.leaves)
        ]
        for n, (name, path) in enumerate(zip(names, paths, strict=True))
    ]


def _time_lost(run: Run, path: Path) -> tuple[int, int]:
    """Steps of longer layovers, and of stops between stations."""
    standing = list(zip(run.spans, run.extras(path), strict=True))[::2]
    stops = sum(extra for span, extra in standing if span.is_stop)
    return sum(extra for _, extra in standing) - stops, stops
