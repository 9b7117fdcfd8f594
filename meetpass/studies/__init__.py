"""The one table of kinds. Routes, OpenAPI, the worker and the command line all follow from it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from meetpass.control import Control
from meetpass.documents import Request, Result
from meetpass.problems import BadInput, Problem, unknown
from meetpass.railway.corridor import Corridor
from meetpass.railway.labels import label_mileposts
from meetpass.railway.plausibility import doubts, refuse_implausible
from meetpass.studies.capacity.schema import CapacityRequest, CapacityResult
from meetpass.studies.conflict_screening.schema import ScreeningRequest, ScreeningResult
from meetpass.studies.delay_fit.schema import DelayFitRequest, DelayFitResult
from meetpass.studies.dispatch.schema import DispatchRequest, DispatchResult
from meetpass.studies.expansion_comparison.schema import ExpansionRequest, ExpansionResult
from meetpass.studies.meet_delay.schema import MeetDelayRequest, MeetDelayResult
from meetpass.studies.project_selection.schema import ProjectSelectionRequest, ProjectSelectionResult
from meetpass.studies.siding_location.schema import SidingLocationRequest, SidingLocationResult
from meetpass.studies.simulation.schema import SimulationRequest, SimulationResult
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult

_PACKAGE = Path(__file__).parents[1]
# The wheel carries the examples inside the package; a checkout has them beside it.
EXAMPLES = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "examples"


@dataclass(frozen=True)
class Study:
    kind: str
    request: type[Request]
    result: type[Result]
    # Its `study` holds `run(request, control)` and perhaps `warm_up()`; `charts` holds `charts(request, result)`.
    # Both are imported on first use, so that the API process loads no solver and a library user no Altair.
    package: str
    example_name: str

    def run(self, request: Request, control: Control) -> Result:
        control.warnings = doubts(request)
        if isinstance(corridor := getattr(request, "corridor", None), Corridor):
            control.label = partial(label_mileposts, corridor=corridor)
        return control.warned(import_module(f"{self.package}.study").run(request, control))

    def charts(self, request: Request, result: Result) -> dict[str, dict[str, Any]]:
        """Vega-Lite specs by chart name."""
        return import_module(f"{self.package}.charts").charts(request, result)

    def string_charts(self, request: Request, result: Result) -> dict[str, partial[dict[str, Any]]]:
        """Those of the charts that are string charts, not yet drawn, so that they can share axes with others."""
        undrawn = getattr(import_module(f"{self.package}.charts"), "string_charts", None)
        return undrawn(request, result) if undrawn else {}

    def warm_up(self) -> None:
        """Import and compile, so that no job pays for it."""
        if warm_up := getattr(import_module(f"{self.package}.study"), "warm_up", None):
            warm_up()

    def example(self) -> dict[str, Any]:
        return json.loads((EXAMPLES / f"{self.example_name}.json").read_text(encoding="utf-8"))


STUDIES = {
    study.kind: study
    for study in (
        Study("dispatch", DispatchRequest, DispatchResult, "meetpass.studies.dispatch", "dispatch-small"),
        Study(
            "siding-location",
            SidingLocationRequest,
            SidingLocationResult,
            "meetpass.studies.siding_location",
            "oslm-cost-zones",
        ),
        Study(
            "project-selection",
            ProjectSelectionRequest,
            ProjectSelectionResult,
            "meetpass.studies.project_selection",
            "opsm-scenario-3",
        ),
        Study("timetable", TimetableRequest, TimetableResult, "meetpass.studies.timetable", "timetable-sample"),
        Study("meet-delay", MeetDelayRequest, MeetDelayResult, "meetpass.studies.meet_delay", "meet-delay-table-6"),
        Study(
            "simulation",
            SimulationRequest,
            SimulationResult,
            "meetpass.studies.simulation",
            "simulation-sparse-sidings",
        ),
        Study("delay-fit", DelayFitRequest, DelayFitResult, "meetpass.studies.delay_fit", "delay-fit-table-3-4"),
        Study("capacity", CapacityRequest, CapacityResult, "meetpass.studies.capacity", "capacity"),
        Study(
            "expansion-comparison",
            ExpansionRequest,
            ExpansionResult,
            "meetpass.studies.expansion_comparison",
            "expansion-comparison",
        ),
        Study(
            "conflict-screening",
            ScreeningRequest,
            ScreeningResult,
            "meetpass.studies.conflict_screening",
            "conflict-screening",
        ),
    )
}


def parse_request(data: Any) -> Request:
    """Validate a decoded request of any kind, raising `BadInput`."""
    if not isinstance(data, Mapping):
        raise BadInput(Problem("", "A request is a JSON object.", 'Write {"kind": …}.'))
    kind = data.get("kind")
    if not isinstance(kind, str):
        raise BadInput(Problem("kind", "The request names no kind.", f"Use one of: {', '.join(STUDIES)}."))
    if kind not in STUDIES:
        raise BadInput(unknown("kind", "kind", ascii(kind[:100])[1:-1], STUDIES))
    request = STUDIES[kind].request.parse(dict(data))
    refuse_implausible(request)
    return request


def solve(request: Mapping[str, Any], *, cores: int | None = None) -> dict[str, Any]:
    """Run one study. The request and the result are the JSON of the HTTP API; bad input raises `BadInput`."""
    parsed = parse_request(request)
    study = STUDIES[parsed.kind]
    study.warm_up()
    return study.run(parsed, Control(parsed.solver.time_limit_s, cores=cores)).to_json()
