"""Turn the two levels' paths into a result."""

from itertools import count

from meetpass.railway.plan import Call, TrainPlan
from meetpass.railway.report_running import running_table
from meetpass.studies.timetable.cautions import (
    OPEN_TIES,
    horizon_warnings,
    seat_warnings,
    step_warnings,
    unused_input_warnings,
)
from meetpass.studies.timetable.freight.model import FreightPlan
from meetpass.studies.timetable.freight.report import freight_level, freight_rows
from meetpass.studies.timetable.handover import traffic_for_dispatch
from meetpass.studies.timetable.hypergraph.limits import Room
from meetpass.studies.timetable.hypergraph.line import Line
from meetpass.studies.timetable.hypergraph.runs import Path, Run
from meetpass.studies.timetable.hypergraph.tracks import choose_tracks, stays_in
from meetpass.studies.timetable.passenger.report import passenger_tables
from meetpass.studies.timetable.passenger.riders import Profile
from meetpass.studies.timetable.passenger.search import PassengerPlan
from meetpass.studies.timetable.results import BlockRow, OccupancyRow, PassengerLevel
from meetpass.studies.timetable.schema import TimetableResult


def no_timetable(line: Line, passengers: PassengerPlan) -> TimetableResult:
    bound = round(passengers.bound, 2) if passengers.status == "unknown" else None
    return TimetableResult(
        status=passengers.status,
        reason=passengers.reason,
        passenger=PassengerLevel(status=passengers.status, bound=bound),
        blocks=_block_rows(line),
        warnings=[
            *step_warnings(line, [("the passenger trains", service.run) for service in passengers.services]),
            *unused_input_warnings(line.request),
        ],
    )


def report(
    room: Room, profile: Profile, passengers: PassengerPlan, freight: FreightPlan, *, settled: bool
) -> TimetableResult:
    """`room` holds the passenger trains. With `settled`, no equally good timetable of theirs suits freight better."""
    line = room.limits.line
    names = _passenger_names(line)
    level, trains, boardings = passenger_tables(line, profile, passengers, names)
    named = [
        (name, service.run, path)
        for service, own_names, paths in zip(passengers.services, names, passengers.paths or [], strict=True)
        for name, path in zip(own_names, paths, strict=True)
    ]
    named += [(train.id, train.run, freight.paths[train.id]) for train in freight.trains if train.id in freight.paths]
    tracks = _track_names(line, [(run, path) for _, run, path in named])
    timetable = [
        TrainPlan(train=name, calls=_calls(line, run, path, tracks[n])) for n, (name, run, path) in enumerate(named)
    ]
    runs = [("the passenger trains", service.run) for service in passengers.services if level.trains]
    traffic = traffic_for_dispatch(line.request, timetable)
    proven = passengers.status == "optimal" and freight.proven
    return TimetableResult(
        status="optimal" if proven else "feasible",
        ties_settled=settled,
        warnings=[
            *step_warnings(line, runs + [(f"'{train.id}'", train.run) for train in freight.trains]),
            *horizon_warnings(line, freight),
            *unused_input_warnings(line.request),
            *seat_warnings(line.request, trains),
            *([OPEN_TIES] if passengers.status == "optimal" and not settled else []),
        ],
        passenger=level,
        freight=freight_level(freight),
        passenger_runs=trains,
        boardings=boardings,
        freight_runs=freight_rows(room, freight),
        timetable=timetable,
        blocks=_block_rows(line),
        occupancy=[row for n, train in enumerate(named) for row in _occupancy(line, *train, tracks[n])],
        running_times=running_table(line.request.corridor, traffic),
        traffic=traffic,
    )


def _passenger_names(line: Line) -> list[list[str]]:
    """P1, P3, … one way and P2, P4, … the other, with a longer prefix if freight has taken any of those."""
    trains, taken = line.request.options.passenger.trains_each_way, {train.id for train in line.request.traffic.trains}
    prefixes = (f"P{n}-" if n else "P" for n in count())
    prefix = next(p for p in prefixes if taken.isdisjoint(f"{p}{n + 1}" for n in range(2 * trains)))
    return [[f"{prefix}{2 * n + first}" for n in range(trains)] for first in (1, 2)]


def _track_names(line: Line, placed: list[tuple[Run, Path]]) -> list[dict[int, str]]:
    """For each train, its track in each block that has sidings."""
    names: list[dict[int, str]] = [{} for _ in placed]
    for b, block in enumerate(line.blocks):
        if block.kind == "siding":
            chosen = choose_tracks(stays_in(b, block, placed), len(block.tracks))
            if chosen is None:
                raise RuntimeError(f"The trains at '{block.name}' cannot each have a track.")
            for train, track in chosen.items():
                names[train][b] = block.tracks[track].name
    return names


def _calls(line: Line, run: Run, path: Path, tracks: dict[int, str]) -> list[Call]:
    calls = []
    for place in run.route:
        enters, leaves = (line.point(run, place, leaving=side) for side in (False, True))
        calls.append(
            Call(
                location=line.request.corridor.locations[place].id,
                arrival=None if place == run.route[0] else line.grid.clock(path[enters]),
                departure=None if place == run.route[-1] else line.grid.clock(path[leaves]),
                track=tracks.get(run.spans[enters].block, "main") if enters < leaves else "main",
            )
        )
    return calls


def _occupancy(line: Line, name: str, run: Run, path: Path, tracks: dict[int, str]) -> list[OccupancyRow]:
    times = [line.grid.clock(instant) for instant in path]
    return [
        OccupancyRow(
            train=name, block=span.block + 1, track=tracks.get(span.block, "main"), enters=a, moves=b, leaves=c
        )
        for span, a, b, c in zip(run.spans[::2], times[::2], times[1::2], times[2::2], strict=False)
    ]


def _block_rows(line: Line) -> list[BlockRow]:
    return [
        BlockRow(
            block=number,
            name=block.name,
            kind=block.kind,
            location=block.name if block.is_location else None,
            start_position=block.start,
            end_position=block.end,
            tracks=len(block.tracks) or None,
        )
        for number, block in enumerate(line.blocks, start=1)
    ]
