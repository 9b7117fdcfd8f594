"""The kind `siding-location` (OSLM)."""

from typing import Any

import numpy as np

from meetpass.control import Control
from meetpass.engine.choices import Layout
from meetpass.engine.warm import warm_up
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.studies.plan_schema import NewSiding, Previous
from meetpass.studies.siding_location.construction import siding_capital, siding_price, with_new_sidings
from meetpass.studies.siding_location.schema import SidingLocationRequest, SidingLocationResult
from meetpass.studies.siding_location.sites import SiteChoices
from meetpass.studies.sidings.layout_documents import LayoutDocuments
from meetpass.studies.sidings.planner import Planner
from meetpass.studies.sidings.schema import SidingResult

__all__ = ["run", "warm_up"]


class _NewSidings(LayoutDocuments):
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

    def capital(self, layout: Layout, budget: float | None) -> float:
        return siding_capital(self.corridor, self.options, self._sidings(layout), budget)

    def ids(self, layout: Layout) -> list[str]:
        return [siding.id for siding in self._sidings(layout)]

    def result_fields(self, layout: Layout) -> dict[str, Any]:
        return {"new_sidings": self._sidings(layout)}

    def point_fields(self, layout: Layout) -> dict[str, Any]:
        return {"positions": self.grid.positions[list(layout)].tolist()}

    def earlier_layout(self, previous: Previous) -> Layout:
        layout: Layout = ()
        for siding in previous.new_sidings if len(self.grid.positions) else []:
            more = tuple(sorted((*layout, int(np.abs(self.grid.positions - siding.position).argmin()))))
            layout = more if self.choices.allows(more) else layout
        return layout


def run(request: SidingLocationRequest, control: Control) -> SidingResult:
    documents = _NewSidings(request)
    result = Planner(documents, SidingLocationResult, control).run()
    if not len(documents.grid.positions):
        result.warnings.append("No position is both in a cost zone and min_spacing from every siding and yard.")
    return result
