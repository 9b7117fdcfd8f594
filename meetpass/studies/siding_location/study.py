"""The kind `siding-location` (OSLM)."""

from math import fsum
from typing import Any

import numpy as np

from meetpass.control import Control
from meetpass.engine.choices import Layout, with_part
from meetpass.engine.orders.build import NOT_HELD
from meetpass.engine.warm import warm_up
from meetpass.railway.corridor import Corridor, CostZone
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import DISTANCE_NAME, LENGTH_NAME, METRES_PER_DISTANCE, METRES_PER_LENGTH
from meetpass.studies.plan_schema import NewSiding, Previous
from meetpass.studies.siding_location.construction import siding_capital, siding_price, with_new_sidings
from meetpass.studies.siding_location.schema import SidingLocationRequest, SidingLocationResult
from meetpass.studies.siding_location.sites import SiteChoices
from meetpass.studies.sidings.layout_documents import LayoutDocuments, Verified
from meetpass.studies.sidings.planner import Planner
from meetpass.studies.sidings.results import SidingResult

__all__ = ["run", "warm_up"]

_MOST_NAMED = 5


class SiteDocuments(LayoutDocuments):
    def __init__(self, request: SidingLocationRequest) -> None:
        choices = SiteChoices(request)
        super().__init__(request, choices)
        self.corridor, self.options, self.grid = request.corridor, request.options, choices.grid

    def _sidings(self, layout: Layout) -> list[NewSiding]:
        taken, sidings = self.corridor.indices(), []
        for position in self.grid.positions[list(layout)].tolist():
            name = f"New {position + 0:.10g}"
            while name in taken:
                name += "'"
            sidings.append(NewSiding(id=name, position=position, cost=siding_price(self.options, position)))
        return sidings

    def as_built(self, layout: Layout, traffic: Traffic) -> tuple[Corridor, Traffic]:
        return with_new_sidings(self.corridor, traffic, self.options, self._sidings(layout))

    def price(self, layout: Layout) -> float:
        return fsum(siding.cost or 0 for siding in self._sidings(layout))

    def require_allowed(self, layout: Layout, budget: float | None) -> None:
        siding_capital(self.corridor, self.options, self._sidings(layout), budget)

    def ids(self, layout: Layout) -> list[str]:
        return [siding.id for siding in self._sidings(layout)]

    def result_fields(self, layout: Layout) -> dict[str, Any]:
        return {"new_sidings": self._sidings(layout)}

    def point_fields(self, layout: Layout) -> dict[str, Any]:
        return {"positions": self.grid.positions[list(layout)].tolist()}

    def earlier_layout(self, previous: Previous) -> Layout:
        layout: Layout = ()
        for siding in previous.new_sidings if len(self.grid.positions) else []:
            more = with_part(layout, int(np.abs(self.grid.positions - siding.position).argmin()))
            layout = more if self.choices.allows(more) else layout
        return layout

    def trains_using(self, chosen: Verified, part: int) -> int:
        node = self.grid.sections[part] + 1 + chosen.plan.layout.index(part)
        return int(np.count_nonzero(chosen.holds()[:, node] != NOT_HELD))

    @property
    def has_prices(self) -> bool:
        return any(zone.cost for zone in self.options.cost_zones)

    def alike(self, layout: Layout, other: Layout) -> bool:
        steps, near = self.grid.steps, max(1, self.grid.spacing // 2)
        return len(layout) == len(other) and all(
            abs(steps[a] - steps[b]) <= near for a, b in zip(layout, other, strict=True)
        )

    def position(self, part: int, steps: int) -> float:
        return round(float(self.grid.steps[part] + steps) * self.options.position_step, 9)

    def warnings(self) -> list[str]:
        units, length, found = self.corridor.units, self.options.siding_length, []
        if not len(self.grid.positions):
            found.append("No position is both in a cost zone and min_spacing from every siding and yard.")
        if not self.trains_that_fit(length):
            found.append(
                f"No train fits a new siding of {length:,g} {LENGTH_NAME[units]}. Check siding_length and its unit."
            )
        distance = length * METRES_PER_LENGTH[units] / METRES_PER_DISTANCE[units]
        short = [
            f"{low:g} to {high:g}" for low, high in _priced_alike(self.options.cost_zones) if high - low < distance
        ]
        if short:
            found.append(
                f"A new siding is {distance:.3g} {DISTANCE_NAME[units]} long, which is longer than the cost zone from "
                f"{', and that from '.join(short[:_MOST_NAMED])}. It is priced by the zone in which its position lies, "
                "though it would reach beyond it."
            )
        return found


def _priced_alike(zones: list[CostZone]) -> list[tuple[float, float]]:
    """The zones' ranges, with those that touch and have one price taken together."""
    ranges: list[tuple[float, float, float]] = []
    for zone in sorted(zones, key=lambda zone: (zone.cost, zone.low)):
        if ranges and ranges[-1][0] == zone.cost and zone.low <= ranges[-1][2]:
            ranges[-1] = (*ranges[-1][:2], max(ranges[-1][2], zone.high))
        else:
            ranges.append((zone.cost, zone.low, zone.high))
    return [(low, high) for _, low, high in ranges]


def run(request: SidingLocationRequest, control: Control) -> SidingResult:
    return Planner(request, SiteDocuments, SidingLocationResult, control).run()
