"""What the OpenAPI document says beyond the routes' own types: keys, errors and links."""

from typing import Any

from app.errors import MEDIA_TYPE, ProblemDocument
from app.web.access import is_public

_SCHEMAS = "#/components/schemas/"
_FILE = {"type": "string", "format": "binary"}
_ERRORS = {
    "400": "The body cannot be read.",
    "401": "The key is missing, unknown or revoked.",
    "403": "The key is read-only; or there are no keys and the caller is not local.",
    "404": "There is no such thing.",
    "409": "It is not in a state that allows this.",
    "412": "It has changed since the ETag in If-Match.",
    "413": "The body is over the limit.",
    "422": "Bad input. `errors` names each field and its fix.",
    "429": "This key has too many queued jobs.",
    "503": "The database or the broker cannot be reached.",
}


def complete(spec: dict[str, Any]) -> dict[str, Any]:
    components = spec["components"]
    problem = ProblemDocument.model_json_schema(ref_template=_SCHEMAS + "{model}", mode="serialization")
    components["schemas"] |= problem.pop("$defs") | {"ProblemDocument": problem}
    for name in ("HTTPValidationError", "ValidationError"):
        components["schemas"].pop(name, None)
    about = "From `meetpass keys create`. Not needed on loopback until the first key is made."
    components["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer", "description": about}}
    for path, operations in spec["paths"].items():
        for method, operation in operations.items():
            operation["security"] = [] if is_public(path) else [{"key": []}]
            for status in _errors_of(path, method, operation):
                content = {MEDIA_TYPE: {"schema": {"$ref": _SCHEMAS + "ProblemDocument"}}}
                operation["responses"][status] = {"description": _ERRORS[status], "content": content}
            # Code generators pass over a reply that has no schema.
            for media_type, content in operation["responses"].get("200", {}).get("content", {}).items():
                content.setdefault("schema", {"type": "object"} if media_type == "application/json" else _FILE)
            for status in operation["responses"].keys() & {"201", "202"}:
                location = {"description": "Where to get it.", "schema": {"type": "string"}}
                operation["responses"][status]["headers"] = {"Location": location}
    return spec


def _errors_of(path: str, method: str, operation: dict[str, Any]) -> list[str]:
    applies = {
        "400": "requestBody" in operation,
        "401": not is_public(path),
        "404": "{" in path,
        "409": "{" in path,
        "412": any(parameter["name"] == "If-Match" for parameter in operation.get("parameters", [])),
        "413": "requestBody" in operation,
        "422": "422" in operation["responses"] or "requestBody" in operation,
        "429": (method, path) == ("post", "/v1/jobs"),
    }
    return [status for status in _ERRORS if applies.get(status, True)]
