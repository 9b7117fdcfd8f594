"""A job's result and charts."""

from typing import Annotated, Any

from fastapi import Depends, Query, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from sqlalchemy import Connection, RowMapping

from app.apart import if_large
from app.drawings import LARGE_BYTES, chart_among
from app.ended import KINDS_WITH_A_PLAN, EndedJob, as_built
from app.errors import Refusal, not_found
from app.render import MEDIA_TYPES, Format, render_apart
from app.routes.jobs import existing
from app.schemas import AnyResult
from app.service import Service
from app.storage import jobs
from app.web.routing import TheService, json_text, make_router
from meetpass.documents import Output
from meetpass.problems import Problem, unknown
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic

router = make_router("results")
CHART_REPLIES: Any = {200: {"content": {media_type: {} for media_type in MEDIA_TYPES.values()}}}
# An SVG opened by its address is a document of our origin, so it may run and fetch nothing.
_INERT = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
_ABOUT_BESIDE = "Another job. The string charts of both then have one time axis, and the same colours."
Beside = Annotated[str | None, Query(max_length=64, description=_ABOUT_BESIDE)]
Listed = Annotated[bool, Query(description="In place of patterns, list the trains that the plan has for them.")]


class ChartNames(Output):
    charts: list[str]


class AsBuilt(Output):
    corridor: Corridor
    traffic: Traffic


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


@router.get("/jobs/{job_id}/as-built", response_model=AsBuilt)
async def get_as_built(job_id: str, service: TheService, listed: Listed = False) -> Response:
    """The line with what the job builds on it, and the trains that its plan runs: the documents for a further study."""

    def planned() -> EndedJob:
        with service.database.read() as connection:
            job = _with_result(connection, job_id)
        if job["kind"] in KINDS_WITH_A_PLAN and job["outcome"]["status"] in ("optimal", "feasible"):
            return _ended_jobs(service, job_id)[0]
        fix = f"Name a job that found one, of kind {', '.join(KINDS_WITH_A_PLAN)}."
        raise Refusal(409, Problem("id", f"This {job['kind']} job has no plan.", fix), kind="no-result")

    return JSONResponse(await if_large(as_built, await run_in_threadpool(planned), listed, over_bytes=LARGE_BYTES))


@router.get("/jobs/{job_id}/charts")
def list_charts(job_id: str, service: TheService) -> ChartNames:
    """The names of the result's charts."""
    with service.database.read() as connection:
        return ChartNames(charts=_with_result(connection, job_id)["outcome"]["charts"])


@router.get("/jobs/{job_id}/charts/{name}.{format}", response_class=Response, responses=CHART_REPLIES)
async def get_chart(job_id: str, name: str, format: Format, service: TheService, beside: Beside = None) -> Response:
    """A chart; `json` is its Vega-Lite spec. The string chart is named `string`."""

    def spec() -> str:
        with service.database.read() as connection:
            names = _with_result(connection, job_id)["outcome"]["charts"]
            if name in names and (text := jobs.chart_of(connection, job_id, name)):
                return text
        if not names:
            raise Refusal(404, Problem("name", "This result has no charts.", "See its `status` and `warnings`."))
        raise Refusal(404, unknown("name", "chart", name[:100], names))

    text = await run_in_threadpool(spec)
    if beside is not None:
        pair = await run_in_threadpool(_ended_jobs, service, job_id, beside)
        if name.startswith("string"):
            text = await if_large(chart_among, pair, job_id, name, over_bytes=LARGE_BYTES)
    return await chart_reply(text, format)


def _ended_jobs(service: Service, *job_ids: str) -> list[EndedJob]:
    """The oldest first, so that a pair is drawn alike whichever of the two is asked for."""
    with service.database.read() as connection:
        found = sorted((_with_result(connection, job_id) for job_id in job_ids), key=lambda job: job["seq"])
        ended = []
        for job_id in (job["id"] for job in found):
            request, result = jobs.request_of(connection, job_id), jobs.result_of(connection, job_id)
            if not (request and result):
                raise not_found("job", job_id, "/v1/jobs")
            ended.append(EndedJob(job_id, request, result))
        return ended


async def chart_reply(spec: str, format: Format) -> Response:
    content = spec.encode() if format == "json" else await render_apart(spec, format)
    return Response(content, media_type=MEDIA_TYPES[format], headers=_INERT if format == "svg" else None)
