"""What the requests and results of dispatch and the siding kinds share."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Name, NonNegative, Position, Result
from meetpass.problems import Problem, refuse
from meetpass.railway.clock import seconds
from meetpass.railway.labels import MilepostLabel
from meetpass.railway.plan import Status, TrainPlan
from meetpass.railway.report_schema import Cost, Meet, RunningTime, TrainDelay, TypeDelay


class NewSiding(Document):
    id: Name
    """Its name in the timetable."""
    position: Position
    milepost: MilepostLabel = None
    cost: NonNegative | None = None
    """What it costs to build."""


class Previous(Document):
    """The plan of an earlier study, to start from."""

    timetable: list[TrainPlan] = Field(default_factory=list, max_length=20_000)
    """The earlier plan's times."""
    new_sidings: list[NewSiding] = Field(default_factory=list, max_length=20_000)
    """The sidings that it built."""
    projects: list[Name] = Field(default_factory=list, max_length=20_000)
    """The projects that it chose."""

    @model_validator(mode="after")
    def _time_runs_forward(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        for n, plan in enumerate(self.timetable):
            events = [
                (k, field, getattr(call, field))
                for k, call in enumerate(plan.calls)
                for field in ("arrival", "departure")
            ]
            for (_, _, before), (k, field, time) in pairwise(event for event in events if event[2]):
                if seconds(time) < seconds(before):
                    message = f"{plan.train}'s {time} at {plan.calls[k].location} comes before its {before}."
                    yield Problem(
                        f"timetable[{n}].calls[{k}].{field}", message, "Correct it; after midnight, add 24 hours."
                    )
                    break

    @classmethod
    def from_result(cls, result: dict[str, Any]) -> Self:
        return cls.parse({field: result[field] for field in cls.model_fields if field in result})


class PlanResult(Result):
    status: Status
    reason: str | None = None
    """Why there is no plan."""
    objective: float | None = None
    bound: float | None = None
    """No plan costs less."""
    gap: float | None = None
    """(objective − bound) / objective."""
    cost: Cost | None = None
    train_types: list[TypeDelay] = Field(default_factory=list)
    trains: list[TrainDelay] = Field(default_factory=list)
    meets: list[Meet] = Field(default_factory=list)
    """Every meet and pass."""
    timetable: list[TrainPlan] = Field(default_factory=list)

    running_times: list[RunningTime] = Field(default_factory=list)
    """For the types whose running is calculated, on the line as built."""

    @property
    def answered(self) -> bool:
        return self.status in ("optimal", "feasible")
