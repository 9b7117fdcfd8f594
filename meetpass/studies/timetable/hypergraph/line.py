"""The line in blocks and steps, and the runs of the request's trains over it."""

import math
from bisect import bisect_left, bisect_right
from itertools import pairwise

from meetpass.railway.corridor import Direction
from meetpass.railway.running import Running, RunningTimes, route
from meetpass.railway.traffic import Train
from meetpass.railway.units import convert_length
from meetpass.studies.timetable.hypergraph.blocks import Block, cut_blocks
from meetpass.studies.timetable.hypergraph.grid import Grid
from meetpass.studies.timetable.hypergraph.runs import FreightRun, Run, Span
from meetpass.studies.timetable.schema import TimetableRequest


class Line:
    def __init__(self, request: TimetableRequest) -> None:
        options = request.options
        self.request = request
        self.grid = Grid.of(options)
        self.blocks = cut_blocks(request, self.grid)
        # Blocks and locations in one order: location n is 2n, and the section after it 2n + 1.
        self._ranks = [2 * block.place + (not block.is_location) for block in self.blocks]
        self.index = request.corridor.indices()
        self._running = RunningTimes(request.corridor, request.traffic)
        self.headway = options.headway_blocks
        # The paper's window slides over every instant, so only the sum of its two margins matters.
        margins = options.leading_margin_min, options.lagging_margin_min
        self.margin = min(self.grid.last, sum(map(self.grid.at_least, margins)))

    def direction(self, way: int) -> Direction:
        first, second = self.request.corridor.locations[:2]
        return "increasing" if (second.position - first.position) * way > 0 else "decreasing"

    def point(self, run: Run, place: int, *, leaving: bool) -> int:
        """Where in a path the train enters or leaves a location's block, or passes a location that has none."""
        rank, first = 2 * place, run.spans[0].block
        if run.way > 0:
            passed = bisect_left(self._ranks, rank + leaving) - first
        else:
            passed = first + 1 - bisect_right(self._ranks, rank - leaving)
        return max(0, min(len(run.spans), 2 * passed))

    def passenger_run(self, stations: list[str]) -> Run:
        """A passenger train that calls at these stations, in this order."""
        service, grid = self.request.options.passenger, self.grid
        places = route(self.index, stations[0], stations[-1])
        running, *choices = (self._passenger_running(stations[0], speed) for speed in (None, *service.speed_choices))
        length, times_s = self._length(service.type), self._block_times(places, running)
        fastest = grid.round_cumulatively(times_s)
        slower = [grid.round_cumulatively(self._block_times(places, choice)) for choice in choices]
        layover = grid.at_least(service.layover_min)
        longest = max(layover, min(grid.last, grid.at_most(service.max_layover_min or 0)))
        allowance = min(grid.last, grid.at_most(service.stop_allowance_min))
        spans = []
        for n, b in enumerate(self._blocks_of(places)):
            block = self.blocks[b]
            if block.is_location and block.name in stations:
                price = service.layover_cost_per_hour * grid.step_hours
                spans.append(Span(b, range(layover, longest + 1), price))
            else:
                waits = range(allowance + 1 if self._can_wait(block, length, running) else 1)
                spans.append(Span(b, waits, service.stop_cost_per_hour * grid.step_hours, is_stop=True))
            spans.append(Span(b, tuple(sorted({fastest[n], *(max(fastest[n], steps[n]) for steps in slower)}))))
        run = Run(places.step, length, places, spans, sum(times_s), stop_allowance=allowance)
        run.leaves = [self.point(run, self.index[station], leaving=True) for station in stations[:-1]]
        run.arrives = [self.point(run, self.index[station], leaving=False) for station in stations[1:]]
        return run

    def freight_run(self, train: Train) -> FreightRun:
        costs, grid, corridor = self.request.options.freight.for_type(train.type), self.grid, self.request.corridor
        places = route(self.index, train.origin, train.destination)
        running = self._running.of(train)
        length, times_s = self._length(train.type), self._block_times(places, running)
        moving = grid.round_cumulatively(times_s)
        dwells = {s.location: grid.at_least(s.dwell_min) for s in train.stops if s.location != train.destination}
        unimpeded = sum(moving) + sum(dwells.values())
        tolerance = math.floor(costs.delay_tolerance * unimpeded + 1e-9)
        spans = []
        for b, steps in zip(self._blocks_of(places), moving, strict=True):
            block = self.blocks[b]
            dwell = dwells.get(block.name, 0) if block.is_location else 0
            longest = min(tolerance, grid.last) if self._can_wait(block, length, running) else 0
            waits = range(dwell, dwell + 1 + longest)
            spans += [Span(b, waits, costs.enroute_delay_cost_per_hour * grid.step_hours), Span(b, (steps,))]
        run = Run(places.step, length, places, spans, sum(times_s))
        ready = grid.not_before(train.earliest_departure)
        run.narrow(0, ready, grid.not_after(train.latest_departure) if train.latest_departure else grid.last)
        run.narrow(len(spans), 0, ready + unimpeded + tolerance)
        self._keep_stop_windows(train, run)
        distance = abs(corridor.locations[places[-1]].position - corridor.locations[places[0]].position)
        departure_price = costs.departure_delay_cost_per_hour * grid.step_hours
        return FreightRun(train.id, run, ready, departure_price, costs.lost_demand_cost_per_distance * distance)

    def _keep_stop_windows(self, train: Train, run: Run) -> None:
        grid = self.grid
        for stop in train.stops:
            arrives, leaves = (self.point(run, self.index[stop.location], leaving=side) for side in (False, True))
            if stop.earliest_arrival:
                run.narrow(arrives, grid.not_before(stop.earliest_arrival), grid.last)
            if stop.latest_arrival:
                run.narrow(arrives, 0, grid.not_after(stop.latest_arrival))
            if stop.earliest_departure and stop.location != train.destination:
                run.narrow(leaves, grid.not_before(stop.earliest_departure), grid.last)

    def _length(self, type_id: str) -> float:
        traffic = self.request.traffic
        return convert_length(traffic.types()[type_id].length, traffic.units, self.request.corridor.units)

    def _passenger_running(self, origin: str, speed: float | None) -> Running:
        traffic = self.request.passenger_traffic(speed)
        return RunningTimes(self.request.corridor, traffic).of(next(t for t in traffic.trains if t.origin == origin))

    def _can_wait(self, block: Block, length: float, running: Running) -> bool:
        """Where it has a track to wait on, and could start again."""
        at = (
            self.request.corridor.locations[block.place].position
            if block.is_location
            else (block.start + block.end) / 2
        )
        return block.can_wait(length) and bool(running.can_restart([at])[0])

    def _blocks_of(self, places: range) -> list[int]:
        """A train takes no track at its origin or its destination."""
        low, high = sorted((places[0], places[-1]))
        return [n for n, b in enumerate(self.blocks) if low + b.is_location <= b.place < high][:: places.step]

    def _block_times(self, places: range, running: Running) -> list[float]:
        origin, destination = (self.request.corridor.locations[places[end]].position for end in (0, -1))
        exits = [self.blocks[b].end if places.step > 0 else self.blocks[b].start for b in self._blocks_of(places)]
        return [
            later - earlier for earlier, later in pairwise(running.time_to([origin, *exits[:-1], destination]).tolist())
        ]
