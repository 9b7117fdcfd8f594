"""The sites where a new siding may lie, and the candidate sidings that the minimum spacing leaves room for."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from meetpass.engine.choices import Layout
from meetpass.engine.problem import Floats, Ints
from meetpass.railway.corridor import Corridor
from meetpass.railway.units import TOLERANCE
from meetpass.studies.siding_location.schema import SidingLocationOptions


class Slot(NamedTuple):
    """A candidate siding: at one of a range of sites within one section, or perhaps not built."""

    first: int
    last: int
    optional: bool


def assign(slots: Sequence[Slot], layout: Layout) -> list[int | None] | None:
    """The layout's site in each slot, or None if the slots do not allow that layout."""
    left, sites = list(reversed(layout)), list[int | None]()
    for slot in slots:
        sites.append(left.pop() if left and slot.first <= left[-1] <= slot.last else None)
        if sites[-1] is None and not slot.optional:
            return None
    return None if left else sites


class Grid:
    """Sites are numbered by rising position. The corridor's positions must rise."""

    def __init__(self, corridor: Corridor, options: SidingLocationOptions) -> None:
        step = options.position_step
        self.line = np.array([place.position for place in corridor.locations])
        self._passing = np.array([place.position for place in corridor.locations if place.yard or place.sidings])
        steps = np.arange(math.floor(self.line[0] / step), math.ceil(self.line[-1] / step) + 1)
        positions, prices = np.round(steps * step, 9), np.full(len(steps), np.inf)
        for zone in options.cost_zones:
            inside = (positions >= zone.low - TOLERANCE) & (positions <= zone.high + TOLERANCE)
            prices[inside] = np.minimum(prices[inside], zone.cost)
        allowed = np.isfinite(prices) & (positions > self.line[0]) & (positions < self.line[-1])
        allowed &= _distance(positions, self.line) > TOLERANCE
        allowed &= _distance(positions, self._passing) >= options.min_spacing - TOLERANCE
        self.steps: Ints = steps[allowed]
        self.positions: Floats = positions[allowed]
        self.prices: Floats = prices[allowed]
        self.sections: Ints = np.searchsorted(self.line, self.positions) - 1
        self.spacing = max(1, math.ceil((options.min_spacing - TOLERANCE) / step))  # in steps
        self.nearby = max(1, self.spacing // 4)  # steps within which a siding serves much the same meets

    def nearest(self, steps: int) -> int:
        site = min(int(np.searchsorted(self.steps, steps)), len(self.steps) - 1)
        return site - int(site > 0 and steps - self.steps[site - 1] < self.steps[site] - steps)

    def after(self, site: int) -> int:
        """The first site far enough above this one; past the end if there is none."""
        return int(np.searchsorted(self.steps, self.steps[site] + self.spacing))

    def before(self, site: int) -> int:
        return int(np.searchsorted(self.steps, self.steps[site] - self.spacing, side="right")) - 1

    def node_positions(self, layout: Layout) -> Floats:
        return np.sort(np.concatenate([self.line, self.positions[list(layout)]]))

    def make_room(self, sites: list[int], new: int) -> list[int]:
        """Add a site, pushing its neighbours away as far as needed. One pushed off the line is dropped."""
        kept = [new]
        for site in sorted(site for site in sites if site >= new):
            if (site := max(site, self.after(kept[-1]))) < len(self.steps):
                kept.append(site)
        for site in sorted((site for site in sites if site < new), reverse=True):
            if (site := min(site, self.before(kept[0]))) >= 0:
                kept.insert(0, site)
        return kept

    def spread(self, count: int, budget: float | None) -> Layout | None:
        """So many sidings, shared among the gaps between passing places and evenly spaced in each, if they fit."""
        edges = np.unique([self.line[0], *self._passing, self.line[-1]])
        shares = np.ones(len(edges) - 1)
        room = np.bincount(np.searchsorted(edges, self.positions) - 1, minlength=len(shares)) > 0
        for _ in range(count):
            shares[np.argmax(room * np.diff(edges) / shares)] += 1
        open_sites = self.prices <= (np.inf if budget is None else budget / count + 1e-6)
        sites = []
        for low, high, share in zip(edges, edges[1:], shares, strict=False):
            for target in np.linspace(low, high, int(share) + 1)[1:-1]:
                if not open_sites.any():
                    return None
                sites.append(int(np.argmin(np.where(open_sites, np.abs(self.positions - target), np.inf))))
                open_sites &= np.abs(self.steps - self.steps[sites[-1]]) >= self.spacing
        return tuple(sorted(sites))

    def all_slots(self, budget: float | None) -> list[Slot]:
        """As many in each section as the spacing and the budget allow: together they cover every layout."""
        slots = []
        for section in np.unique(self.sections):
            first, last = np.flatnonzero(self.sections == section)[[0, -1]].tolist()
            cheapest, spent = self.prices[first : last + 1].min(), 0.0
            while first <= last and (budget is None or spent + cheapest <= budget + 1e-6):
                slots.append(Slot(first, last, optional=True))
                first, spent = self.after(first), spent + cheapest
        return slots

    def divide(self, slots: list[Slot]) -> list[list[Slot]]:
        """Settle how many sidings one section gets or, once all are settled, halve the widest slot."""
        if undecided := [n for n, slot in enumerate(slots) if slot.optional]:
            section = self.sections[slots[undecided[0]].first]
            same = [n for n in undecided if self.sections[slots[n].first] == section]
            options = [[slots[n]._replace(optional=False) for n in same[:count]] for count in range(len(same) + 1)]
            parts = [slots[: same[0]] + built + slots[same[-1] + 1 :] for built in options]
        else:
            n = max(range(len(slots)), key=lambda n: slots[n].last - slots[n].first, default=None)
            if n is None or slots[n].first == slots[n].last:
                return []
            first, last, _ = slots[n]
            halves = Slot(first, (first + last) // 2, False), Slot((first + last) // 2 + 1, last, False)
            parts = [[*slots[:n], half, *slots[n + 1 :]] for half in halves]
        return [tight for part in parts if (tight := self._tightened(part)) is not None]

    def _tightened(self, slots: list[Slot]) -> list[Slot] | None:
        """Built slots narrowed by their spacing from each other; None if that leaves one no room."""
        slots, built = list(slots), [n for n, slot in enumerate(slots) if not slot.optional]
        for lower, upper in pairwise(built):
            slots[upper] = slots[upper]._replace(first=max(slots[upper].first, self.after(slots[lower].first)))
            if slots[upper].first > slots[upper].last:
                return None
        for upper, lower in pairwise(reversed(built)):
            slots[lower] = slots[lower]._replace(last=min(slots[lower].last, self.before(slots[upper].last)))
        return slots

    def middle(self, slots: Sequence[Slot], cheap: bool) -> Layout:
        """A site near the middle of each slot, far enough from the last; with `cheap`, among its cheapest."""
        sites: list[int] = []
        for first, last, _ in slots:
            room = np.arange(max(first, self.after(sites[-1])) if sites else first, last + 1)
            room = room[self.prices[room] == self.prices[room].min()] if cheap else room
            sites.append(int(room[np.abs(room - (first + last) / 2).argmin()]))
        return tuple(sites)


def _distance(positions: Floats, places: Floats) -> Floats:
    """From each position to the nearest of these rising places."""
    padded = np.concatenate([[-np.inf], places, [np.inf]])
    above = np.searchsorted(padded, positions)
    return np.minimum(padded[above] - positions, positions - padded[above - 1])
