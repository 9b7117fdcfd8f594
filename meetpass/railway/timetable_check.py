"""Hold a user's own timetable against the rulebook, and price it."""

from typing import Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Output
from meetpass.problems import refuse
from meetpass.railway.clock import Clock
from meetpass.railway.consistency import listed_train_problems, traffic_problems, zone_problems
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import TrainPlan
from meetpass.railway.plausibility import doubts, refuse_implausible
from meetpass.railway.report import report_plan
from meetpass.railway.report_schema import Cost, TrainDelay, TypeDelay
from meetpass.railway.traffic import Traffic
from meetpass.railway.verifier import PlanRejected, Violation, find_violations

# Trains that all leave at one time conflict in every pair, which can be millions.
MOST_CONFLICTS = 1000


class CheckOptions(Document):
    horizon: Clock | None = None
    """Every train finishes by this time."""
    now: Clock | None = None
    """What happened before this time is fact, and is not judged."""


class TimetableToCheck(Document):
    timetable: list[TrainPlan] = Field(max_length=20_000)
    """In the form that results have."""
    options: CheckOptions = CheckOptions()


class Check(TimetableToCheck):
    """A timetable, with the line and the traffic that it is for."""

    corridor: Corridor
    traffic: Traffic

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        both = self.corridor, self.traffic
        refuse([*listed_train_problems(self.traffic), *traffic_problems(*both), *zone_problems(*both)])
        return self


class CheckResult(Output):
    valid: bool
    conflicts: list[Violation]
    """At most 1,000: faults in the calls first, then by time."""
    more_conflicts: bool
    """Whether there are more than those listed."""
    objective: float | None = None
    """The cost of delay, valid or not. None unless every train has a complete list of calls."""
    cost: Cost | None = None
    train_types: list[TypeDelay] = Field(default_factory=list)
    trains: list[TrainDelay] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)
    """Figures in the line or the traffic that look like slips."""


def run_check(check: Check) -> CheckResult:
    refuse_implausible(check)
    plan, options = (check.corridor, check.traffic, check.timetable), check.options
    found = find_violations(*plan, horizon=options.horizon, now=options.now, limit=MOST_CONFLICTS + 1)
    # Hours have no fixed width, so a longer time is a later one.
    listed = sorted(found[:MOST_CONFLICTS], key=lambda conflict: (len(conflict.time or ""), conflict.time or ""))
    result = CheckResult(
        valid=not found, conflicts=listed, more_conflicts=len(found) > MOST_CONFLICTS, warnings=doubts(check)
    )
    try:
        report = report_plan(*plan, now=options.now, meets=False)
    except PlanRejected:
        return result
    priced = {"cost": report.cost, "train_types": report.train_types, "trains": report.trains}
    return result.model_copy(update=priced | {"objective": report.cost.delay})
