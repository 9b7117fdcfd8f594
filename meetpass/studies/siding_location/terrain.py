"""How one traffic runs between the existing locations, so that sidings can be put anywhere without recompiling."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from meetpass.engine.compile import Stock
from meetpass.engine.problem import BARRED, NEVER, UNDECIDED, Floats, Ints, Problem
from meetpass.railway.corridor import Corridor, Siding
from meetpass.railway.running import Running, to_seconds
from meetpass.railway.traffic import Traffic


class Ground(NamedTuple):
    """By way of running and position."""

    running: Ints
    stop_loss: Ints  # NEVER where it could not start again
    restart_loss: Ints


@dataclass(frozen=True)
class Terrain:
    profiles: list[Running]  # one for each way of running
    profile_of: Ints  # by train
    siding_time: Ints  # in a new siding, or BARRED
    hold_on_main: bool
    _known: dict[float, Ints] = field(default_factory=dict)

    @staticmethod
    def of(corridor: Corridor, traffic: Traffic, siding: Siding) -> "Terrain":
        stock = Stock(corridor, traffic)
        number: dict[Running, int] = {}
        profile_of = [number.setdefault(stock.times.of(train), len(number)) for train in traffic.trains]
        siding_time = [stock.siding_time(train.type, siding) for train in traffic.trains]
        return Terrain(list(number), np.array(profile_of), np.array(siding_time), corridor.rules.hold_on_main)

    def only(self, chosen: Ints) -> "Terrain":
        return replace(self, profile_of=self.profile_of[chosen], siding_time=self.siding_time[chosen])

    def survey(self, positions: Floats) -> Ground:
        return Ground(
            np.array([to_seconds(each.time_to(positions)) for each in self.profiles]),
            np.array(
                [np.where(each.can_restart(positions), each.stop_loss(positions), NEVER) for each in self.profiles]
            ),
            np.array([each.restart_loss(positions) for each in self.profiles]),
        )

    def ground(self, positions: list[float]) -> Ground:
        """The same as `survey`, quickly for positions that it has seen."""
        if unknown := [position for position in positions if position not in self._known]:
            self._known.update(zip(unknown, np.array(self.survey(np.array(unknown))).T, strict=True))
        known = np.array([self._known[position] for position in positions], np.int64)
        return Ground(*known.reshape(len(positions), len(self.profiles), len(Ground._fields)).T)

    def with_sidings(self, problem: Problem, sections: Ints) -> Problem:
        """The problem with a new node in each of these sections (rising, perhaps repeated). `placed` completes it."""
        line, trains = problem.line, problem.trains
        old = np.arange(len(line.yard))
        moved = old + np.searchsorted(sections, old)  # where each old node goes

        def widen(values: Any, added: int) -> Any:
            wider = np.full((len(values), len(old) + len(sections), *values.shape[2:]), added, values.dtype)
            wider[:, moved] = values
            return wider

        closures = line.closures.copy()
        closures[:, 0], closures[:, 1] = moved[closures[:, 0]], moved[closures[:, 1] + 1] - 1
        zeros = ("running", "dwell", "not_before", "stop", "opens", "known_departure", "known_track", "restart")
        return problem._replace(
            line=line._replace(
                yard=np.insert(line.yard, sections + 1, False),
                two_mains=np.insert(line.two_mains, sections + 1, line.double[sections]),
                double=np.repeat(line.double, np.diff(moved)),
                closures=closures,
            ),
            trains=trains._replace(
                first=moved[trains.first],
                last=moved[trains.last],
                start=moved[trains.start],
                closes=widen(trains.closes, NEVER),
                fixed_track=widen(trains.fixed_track, UNDECIDED),
                stay=widen(trains.stay, BARRED),
                **{name: widen(getattr(trains, name), 0) for name in zeros},
            ),
        )

    def placed(self, problem: Problem, nodes: Ints, ground: Ground) -> Problem:
        """The new nodes become sidings on this ground."""
        trains, (times, loss, restart_loss) = problem.trains, (rows[self.profile_of] for rows in ground)
        running, stay, restart = trains.running.copy(), trains.stay.copy(), trains.restart.copy()
        running[:, nodes], restart[:, nodes] = times, restart_loss
        siding_time = self.siding_time[:, None]
        in_siding = (siding_time != BARRED) & (loss < NEVER)
        on_main = (in_siding & self.hold_on_main) | (problem.line.two_mains[nodes] & (loss < NEVER))
        stay[:, nodes, 0] = np.where(on_main, np.maximum(loss, restart_loss > 0), BARRED)
        stay[:, nodes, 1] = np.where(in_siding, loss + siding_time, BARRED)
        return problem._replace(trains=trains._replace(running=running, stay=stay, restart=restart))
