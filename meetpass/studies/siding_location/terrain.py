"""How one traffic runs between the existing locations, so that sidings can be put anywhere without recompiling."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from meetpass.engine.compile import Stock, to_seconds
from meetpass.engine.problem import BARRED, NEVER, UNDECIDED, Floats, Ints, Problem
from meetpass.railway.corridor import Corridor, Siding
from meetpass.railway.traffic import Traffic


@dataclass(frozen=True)
class Terrain:
    profiles: list[tuple[Floats, Floats]]  # position against running time, one for each way of running
    profile_of: Ints  # by train
    stop_loss: Ints
    siding_time: Ints  # in a new siding, or BARRED
    hold_on_main: bool
    _times: dict[float, Ints] = field(default_factory=dict)

    @staticmethod
    def of(corridor: Corridor, traffic: Traffic, siding: Siding) -> "Terrain":
        stock = Stock(corridor, traffic)
        profiles = {stock.profile_key(train): stock.profile(train) for train in traffic.trains}
        number = {key: n for n, key in enumerate(profiles)}
        return Terrain(
            list(profiles.values()),
            np.array([number[stock.profile_key(train)] for train in traffic.trains]),
            np.array([stock.stop_loss[train.type] for train in traffic.trains]),
            np.array([stock.siding_time(train.type, siding) for train in traffic.trains]),
            corridor.rules.hold_on_main,
        )

    def only(self, chosen: Ints) -> "Terrain":
        columns = {name: getattr(self, name)[chosen] for name in ("profile_of", "stop_loss", "siding_time")}
        return replace(self, **columns)

    def running(self, positions: list[float]) -> Ints:
        """By train and position."""
        by_profile = np.array([self._times_to(position) for position in positions], np.int64)
        return by_profile.reshape(len(positions), len(self.profiles)).T[self.profile_of]

    def _times_to(self, position: float) -> Ints:
        if position not in self._times:
            self._times[position] = to_seconds(np.array([np.interp(position, *profile) for profile in self.profiles]))
        return self._times[position]

    def with_sidings(self, problem: Problem, sections: Ints, running: Ints | int) -> Problem:
        """The problem with a siding in each of these sections (rising, perhaps repeated), reached in these times."""
        line, trains = problem.line, problem.trains
        old = np.arange(len(line.yard))
        moved = old + np.searchsorted(sections, old)  # where each old node goes
        new = sections + 1 + np.arange(len(sections))

        def widen(values: Any, added: Any) -> Any:
            wider = np.empty((len(values), len(old) + len(new), *values.shape[2:]), values.dtype)
            wider[:, moved], wider[:, new] = values, added
            return wider

        fits, double = self.siding_time[:, None] != BARRED, line.double[sections]
        stay = np.full((problem.size, len(new), trains.stay.shape[2]), BARRED)
        stay[:, :, 0] = np.where(double | (fits & self.hold_on_main), self.stop_loss[:, None], BARRED)
        stay[:, :, 1] = np.where(fits, (self.stop_loss + self.siding_time)[:, None], BARRED)
        closures = line.closures.copy()
        closures[:, 0], closures[:, 1] = moved[closures[:, 0]], moved[closures[:, 1] + 1] - 1
        zeros = ("dwell", "not_before", "stop", "opens", "known_departure", "known_track", "restart")
        return problem._replace(
            line=line._replace(
                yard=np.insert(line.yard, sections + 1, False),
                two_mains=np.insert(line.two_mains, sections + 1, double),
                double=np.repeat(line.double, np.diff(moved)),
                closures=closures,
            ),
            trains=trains._replace(
                first=moved[trains.first],
                last=moved[trains.last],
                start=moved[trains.start],
                running=widen(trains.running, running),
                closes=widen(trains.closes, NEVER),
                fixed_track=widen(trains.fixed_track, UNDECIDED),
                stay=widen(trains.stay, stay),
                **{name: widen(getattr(trains, name), 0) for name in zeros},
            ),
        )
