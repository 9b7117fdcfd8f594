"""The API's own replies, and the types that OpenAPI derives from the table of kinds."""

import operator
from datetime import date, datetime
from functools import reduce
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, create_model

from app.errors import ProblemDocument
from app.jobs.submission import REFERENCES, LabelName, Labels
from meetpass.documents import Document, Output, Title
from meetpass.studies import STUDIES, Study

JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]
_ABOUT = {
    "labels": "Your own names and values, by which to find the job again.",
    "corridor": "A stored corridor, instead of `corridor`. The job takes a copy of its latest revision.",
    "traffic": "Stored traffic, instead of `traffic`. The job takes a copy of its latest revision.",
    "previous": "An ended job whose plan to start from, instead of `previous`.",
}


def _submission(study: Study) -> Any:
    fields: dict[str, Any] = {"labels": (Labels | None, Field(None, description=_ABOUT["labels"]))}
    for name, reference in REFERENCES.items():
        if field := study.request.model_fields.get(name):
            annotation: Any = field.annotation
            fields[name] = (annotation | None, Field(None, description=field.description))
            fields[reference] = (str | None, Field(None, description=_ABOUT[name]))
    return create_model(
        f"{study.request.__name__}Body", __base__=study.request, __doc__=study.request.__doc__, **fields
    )


def _by_kind(models: list[Any]) -> Any:
    return Annotated[reduce(operator.or_, models), Field(discriminator="kind")]


AnySubmission = _by_kind([_submission(study) for study in STUDIES.values()])
AnyResult = _by_kind([study.result for study in STUDIES.values()])


class JobProgress(Output):
    stage: str
    objective: float | None = None
    """The cost of the best plan so far."""
    bound: float | None = None
    fraction: float | None = None
    """The share of the work done, for kinds that know it."""
    elapsed_s: float
    """Time used in this attempt."""


class ProgressPoint(Output):
    attempt: int
    elapsed_s: float
    """Time used in this attempt and those before it."""
    objective: float | None = None
    bound: float | None = None


class JobHistory(Output):
    points: list[ProgressPoint]
    """Each change of cost or bound, thinned out on long runs."""


class JobOutcome(Output):
    """The head of the stored result: the final one, or the best so far."""

    status: str | None = None
    objective: float | None = None
    bound: float | None = None
    charts: list[str]


class JobSources(Output):
    """The stored things that the job's inputs were copied from."""

    corridor_id: str | None = None
    corridor_revision: int | None = None
    traffic_id: str | None = None
    traffic_revision: int | None = None
    previous_job_id: str | None = None
    day: date | None = None
    """For a schedule with a `first_day`: the date from whose midnight the job's times count."""
    fired: str | None = None
    """The time of the firing, counted from there."""


class Job(Output):
    id: str
    status: JobStatus
    kind: str
    name: str | None
    """The names of its corridor and traffic."""
    time_limit_s: float
    attempts: int
    cancel_requested: bool
    created_at: datetime
    started_at: datetime | None
    """When the latest attempt began."""
    finished_at: datetime | None
    progress: JobProgress | None
    outcome: JobOutcome | None
    error: ProblemDocument | None
    """Why it failed."""
    sources: JobSources
    schedule_id: str | None
    labels: Annotated[dict[str, str], BeforeValidator(lambda labels: labels or {})]


class JobChanges(Document):
    labels: dict[LabelName, Title | None] = Field(max_length=40)
    """Null removes a label."""


class Page(Output):
    next: str | None
    """Pass it as `after` for the next page. Null on the last."""


class JobPage(Page):
    items: list[Job]
