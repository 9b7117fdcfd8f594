"""Candidate sidings in the CP-SAT model: whether each is built, where, and when each train gets there.

One that is not built lies on top of the location above it, where it changes nothing.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np

from meetpass.engine.choices import Formulation, Layout, Plan
from meetpass.engine.problem import NEVER, Floats, Ints, Paths, Problem
from meetpass.engine.proof.model.logic import Literal, Logic, Time, Value, negate
from meetpass.engine.proof.model.objective import Term
from meetpass.engine.proof.model.tracks import Tracks
from meetpass.railway.running import Running, to_seconds
from meetpass.studies.siding_location.grid import Grid, Slot, assign
from meetpass.studies.siding_location.terrain import Ground, Terrain
from meetpass.studies.sidings.scenarios import require_budget


class _Candidate:
    def __init__(self, logic: Logic, grid: Grid, slot: Slot, bends: Floats, hint: int | None) -> None:
        self.logic, self.grid, self.slot, self.hint = logic, grid, slot, hint
        self.section = int(grid.sections[slot.first])
        self.sites = sites = np.arange(slot.first, slot.last + 1)
        self.low, self.high = int(grid.steps[slot.first]), int(grid.steps[slot.last])
        self.steps = logic.integer(self.low, self.high, self.high if hint is None else int(grid.steps[hint]))
        # Within a stretch the price is one, and every train's running time is a straight line.
        zone = np.searchsorted(bends, grid.positions[sites])
        breaks = (np.diff(grid.steps[sites]) > 1) | (np.diff(grid.prices[sites]) != 0) | (np.diff(zone) != 0)
        stretches = np.split(sites, np.flatnonzero(breaks) + 1)
        self.built: Literal = logic.choice(hint is not None) if slot.optional else True
        self.stretches: list[tuple[Ints, Literal]] = [(sites, self.built)]
        if len(stretches) > 1:
            self.stretches = [(part, logic.choice(hint is not None and hint in part)) for part in stretches]
            logic.require(sum(inside for _, inside in self.stretches) == self.built)
            unbuilt = self.high * (1 - self.built)
            logic.require(self.steps >= unbuilt + sum(int(grid.steps[part[0]]) * on for part, on in self.stretches))
            logic.require(self.steps <= unbuilt + sum(int(grid.steps[part[-1]]) * on for part, on in self.stretches))
        else:
            logic.require(self.steps == self.high, negate(self.built))

    def running(self, profile: Running) -> tuple[Time, int]:
        """A train's running time to this siding, exactly as the plan will have it, and its value in the hint."""
        logic, grid = self.logic, self.grid
        exact = profile.time_to(grid.positions[self.sites])
        times, unbuilt = to_seconds(exact), int(to_seconds(profile.time_to([grid.line[self.section + 1]]))[0])
        possible = [int(times.min()), int(times.max()), *([unbuilt] if self.slot.optional else [])]
        hint = unbuilt if self.hint is None else int(times[self.hint - self.slot.first])
        time = logic.integer(min(possible), max(possible), hint)
        logic.require(time == unbuilt, negate(self.built))
        for part, inside in self.stretches:
            rows, steps = part - self.slot.first, grid.steps[part]
            slope = (exact[rows[-1]] - exact[rows[0]]) / max(1, len(part) - 1)
            line = Fraction(slope).limit_denominator(10**6)
            for simple in (Fraction(slope).limit_denominator(1000), line):
                residue = simple.numerator * steps - simple.denominator * times[rows]
                # A band narrower than a second leaves one time for each position.
                if np.ptp(residue) < simple.denominator:
                    off_line = simple.numerator * self.steps - simple.denominator * time
                    logic.require(off_line >= int(residue.min()), inside)
                    logic.require(off_line <= int(residue.max()), inside)
                    break
            else:
                for step, seconds in zip(steps.tolist(), times[rows].tolist(), strict=True):
                    here = logic.choice(self.hint is not None and grid.steps[self.hint] == step)
                    logic.require(self.steps != step, ~here)
                    logic.require(time == seconds, here, inside)
        return Time(time, min(possible), max(possible)), hint


class SiteFormulation(Formulation):
    def __init__(
        self,
        logic: Logic,
        grid: Grid,
        terrains: Sequence[Terrain],
        existing: Sequence[Problem],
        slots: Sequence[Slot],
        budget: float | None,
        hint: Plan | None,
    ) -> None:
        self._grid = grid
        bends = np.unique(np.concatenate([profile.positions for terrain in terrains for profile in terrain.profiles]))
        sites = assign(slots, hint.layout) if hint else [None] * len(slots)
        assert sites is not None
        self._candidates = [_Candidate(logic, grid, slot, bends, site) for slot, site in zip(slots, sites, strict=True)]
        self._keep_their_distance(logic)
        self.capital = [
            Term(float(grid.prices[part[0]]), Time(inside, 0, 1))
            for candidate in self._candidates
            for part, inside in candidate.stretches
        ]
        require_budget(logic, self.capital, budget)
        self._nodes = {candidate.section + 1 + n: candidate for n, candidate in enumerate(self._candidates)}
        self.tracks = [_SiteTracks(self._nodes, *pair) for pair in zip(terrains, existing, strict=True)]
        self.hints = list(map(self._widen, hint.problems, hint.paths)) if hint else None

    def _keep_their_distance(self, logic: Logic) -> None:
        for lower, upper in pairwise(self._candidates):
            if lower.section == upper.section:
                logic.require_any([lower.built, negate(upper.built)])
        for lower, upper in combinations(self._candidates, 2):
            if upper.low - lower.high < self._grid.spacing:
                logic.require(upper.steps - lower.steps >= self._grid.spacing, lower.built, upper.built)

    def _widen(self, problem: Problem, paths: Paths) -> Paths:
        """A plan on the model's nodes."""
        count = len(self._grid.line) + len(self._nodes)
        real = np.array([node not in self._nodes or self._nodes[node].hint is not None for node in range(count)])
        source = np.cumsum(real) - real
        arrival, departure = paths.arrival[:, source], paths.departure[:, source]
        passing = np.where((problem.trains.last > problem.trains.first)[:, None], arrival, departure)
        times = np.where(real, arrival, passing), np.where(real, departure, passing)
        return Paths(*times, paths.track[:, source] * real, paths.placed, paths.longest)

    def layout(self, value: Value) -> Layout:
        return tuple(self._grid.nearest(value(each.steps)) for each in self._candidates if value(each.built))

    def on_layout(self, paths: Paths, value: Value) -> Paths:
        unbuilt = [node for node, candidate in self._nodes.items() if not value(candidate.built)]
        arrival, departure, track = (np.ascontiguousarray(np.delete(times, unbuilt, axis=1)) for times in paths[:3])
        return Paths(arrival, departure, track, paths.placed, paths.longest)


class _SiteTracks(Tracks):
    def __init__(self, candidates: dict[int, _Candidate], terrain: Terrain, existing: Problem) -> None:
        self._candidates, self._profile_of = candidates, terrain.profile_of.tolist()
        self._shifts: dict[tuple[int, int], Time] = {}
        soonest, hinted = np.zeros((2, len(terrain.profiles), len(candidates)), np.int64)
        for profile in set(self._profile_of):
            for n, (node, candidate) in enumerate(candidates.items()):
                time, hinted[profile, n] = candidate.running(terrain.profiles[profile])
                soonest[profile, n] = time.low
                self._shifts[profile, node] = Time(time.value - time.low, 0, time.high - time.low)
        # Where the losses vary with the site, the model takes the kindest. It is exact once a slot is one site.
        stop_loss, least_restart, most_restart, worst_loss = np.zeros((4, *soonest.shape), np.int64)
        for n, candidate in enumerate(candidates.values()):
            ground = terrain.survey(candidate.grid.positions[candidate.sites])
            stop_loss[:, n] = ground.stop_loss.min(axis=1)
            least_restart[:, n], most_restart[:, n] = ground.restart_loss.min(axis=1), ground.restart_loss.max(axis=1)
            worst_loss[:, n] = np.where(ground.stop_loss < NEVER, ground.stop_loss + ground.restart_loss, 0).max(axis=1)
        nodes, sections = (
            np.array([(node, each.section) for node, each in candidates.items()], np.int64).reshape(-1, 2).T
        )
        super().__init__(
            terrain.placed(terrain.with_sidings(existing, sections), nodes, Ground(soonest, stop_loss, least_restart))
        )
        self.hint_shift[:, nodes] = (hinted - soonest)[terrain.profile_of]
        self.most_restart = self.most_restart.copy()
        self.most_restart[:, nodes] = most_restart[terrain.profile_of]
        # The bound on how long a plan can need must allow for the worst site too.
        self.horizon += int(worst_loss[terrain.profile_of].sum())

    def exists(self, node: int) -> Literal:
        return self._candidates[node].built if node in self._candidates else True

    def shift(self, train: int, node: int) -> Time:
        return self._shifts.get((self._profile_of[train], node)) or super().shift(train, node)
