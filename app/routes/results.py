"""A job's result and charts."""

from typing import Annotated, Any

from fastapi import Depends, Response
from fastapi.concurrency import run_in_threadpool
from sqlalchemy import Connection, RowMapping

from app.errors import Refusal, not_found
from app.render import MEDIA_TYPES, Format, render_apart
from app.routes.jobs import existing
from app.schemas import AnyResult
from app.service import Service
from app.storage import jobs
from app.web.routing import TheService, json_text, make_router
from meetpass.documents import Output
from meetpass.problems import Problem, unknown

router = make_router("results")
CHART_REPLIES: Any = {200: {"content": {media_type: {} for media_type in MEDIA_TYPES.values()}}}
# The size of input from which a chart takes about as long to make as a process does to start.
LARGE_FOR_A_CHART = 300_000
# An SVG opened by its address is a document of our origin, so it may run and fetch nothing.
_INERT = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}


class ChartNames(Output):
    charts: list[str]


def _with_result(connection: Connection, job_id: str) -> RowMapping:
    job = existing(connection, job_id)
    if job["status"] in jobs.UNFINISHED:
        problem = Problem("id", f"The job is still {job['status']}.", f"Wait with GET /v1/jobs/{job_id}?wait=30.")
        kind = "job-not-ended"
    elif job["status"] == "failed":
        problem = Problem("id", f"The job failed: {job['error']['detail']}", "See the job's `error`.")
        kind = "job-failed"
    elif job["outcome"] is None:
        problem = Problem("id", "The job was cancelled before it had a result.", "Submit it again.")
        kind = "no-result"
    else:
        return job
    raise Refusal(409, problem, kind=kind)


def result_text(service: Service, job_id: str) -> str:
    with service.database.read() as connection:
        _with_result(connection, job_id)
        if text := jobs.result_of(connection, job_id):
            return text
    raise not_found("job", job_id, "/v1/jobs")


def _result(job_id: str, service: TheService) -> str:
    return result_text(service, job_id)


# For routes under /v1/jobs/{job_id}/: the result's JSON text, or a 404 or 409.
JobResult = Annotated[str, Depends(_result)]


@router.get("/jobs/{job_id}/result", response_model=AnyResult)
def get_result(job_id: str, service: TheService) -> Response:
    """The same JSON as `meetpass run` prints. 409 until the job has ended with one."""
    return json_text(result_text(service, job_id))


@router.get("/jobs/{job_id}/best", response_model=AnyResult)
def get_best_so_far(job_id: str, service: TheService) -> Response:
    """The best result saved so far, also of a job that is running or has failed. 409 if there is none."""
    with service.database.read() as connection:
        if text := jobs.result_of(connection, existing(connection, job_id)["id"]):
            return json_text(text)
    problem = Problem("id", "The job has saved no result.", "Ask again once its `outcome` is set.")
    raise Refusal(409, problem, kind="no-result")


@router.get("/jobs/{job_id}/charts")
def list_charts(job_id: str, service: TheService) -> ChartNames:
    """The names of the result's charts."""
    with service.database.read() as connection:
        return ChartNames(charts=_with_result(connection, job_id)["outcome"]["charts"])


@router.get("/jobs/{job_id}/charts/{name}.{format}", response_class=Response, responses=CHART_REPLIES)
async def get_chart(job_id: str, name: str, format: Format, service: TheService) -> Response:
    """A chart; `json` is its Vega-Lite spec. The string chart is named `string`."""

    def spec() -> str:
        with service.database.read() as connection:
            names = _with_result(connection, job_id)["outcome"]["charts"]
            if name in names and (text := jobs.chart_of(connection, job_id, name)):
                return text
        if not names:
            raise Refusal(404, Problem("name", "This result has no charts.", "See its `status` and `warnings`."))
        raise Refusal(404, unknown("name", "chart", name[:100], names))

    return await chart_reply(await run_in_threadpool(spec), format)


async def chart_reply(spec: str, format: Format) -> Response:
    content = spec.encode() if format == "json" else await render_apart(spec, format)
    return Response(content, media_type=MEDIA_TYPES[format], headers=_INERT if format == "svg" else None)
