"""Errors as RFC 9457 problem documents."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from http import HTTPStatus
from typing import Any

from pydantic import Field
from starlette.exceptions import HTTPException
from starlette.responses import Response

from meetpass.documents import Output
from meetpass.problems import MOST_PROBLEMS, Problem

MEDIA_TYPE = "application/problem+json"
# The kind of an error that names none of its own. docs/api.md lists them all.
KINDS = {
    400: "unreadable-body",
    401: "unauthorized",
    403: "forbidden",
    404: "not-found",
    405: "method-not-allowed",
    409: "conflict",
    412: "changed-meanwhile",
    413: "body-too-large",
    422: "bad-input",
    429: "too-many-jobs",
    500: "service-failed",
    503: "not-ready",
}


class FieldProblem(Output):
    field: str
    """Where the fault is, such as `traffic.trains[3].type`. Empty if it is the request as a whole."""
    message: str
    fix: str


class ProblemDocument(Output):
    """An error, after RFC 9457."""

    type: str = "about:blank"
    """The kind of error, such as `urn:meetpass:problem:bad-input`."""
    title: str
    status: int
    detail: str
    errors: list[FieldProblem] = Field(default_factory=list)


def document(status: int, *problems: Problem, kind: str | None = None) -> dict[str, Any]:
    first = problems[0]
    detail = str(first) if first.field else f"{first.message} {first.fix}"
    if len(problems) > 1:
        detail += " See `errors` for more."
    errors = [asdict(problem) for problem in problems[:MOST_PROBLEMS]]
    title, kind = HTTPStatus(status).phrase, kind or KINDS.get(status)
    uri = f"urn:meetpass:problem:{kind}" if kind else "about:blank"
    return {"type": uri, "title": title, "status": status, "detail": detail, "errors": errors}


class Refusal(HTTPException):
    """Raise it anywhere in a request to answer with a problem document. `BadInput` does the same for a 422."""

    def __init__(
        self, status: int, *problems: Problem, kind: str | None = None, headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(status, str(problems[0]), headers)
        self.problems, self.kind = problems, kind

    def response(self) -> Response:
        # ASCII, since a message may quote half of a surrogate pair from the input.
        body = json.dumps(document(self.status_code, *self.problems, kind=self.kind))
        return Response(body, self.status_code, self.headers, MEDIA_TYPE)


def not_found(what: str, name: str, listing: str) -> Refusal:
    return Refusal(404, Problem("id", f"There is no {what} {name[:100]!r}.", f"GET {listing} lists them."))


def unavailable(what: str) -> Refusal:
    problem = Problem("", f"The {what} cannot be reached.", "Try again shortly, with the same Idempotency-Key if any.")
    return Refusal(503, problem, kind=f"{what}-unavailable", headers={"Retry-After": "2"})
