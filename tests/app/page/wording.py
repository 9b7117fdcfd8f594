"""What must not reach a planner's eyes, and the service's words from which it could come."""

import ast
import re

from tests.servers import ROOT

JARGON = re.compile(
    r"\b[a-z][a-z0-9]*_[a-z0-9_]+\b(?!\.txt)|\b(?:options|solver|rules)\.[a-z]+|(?<![\w-])--[a-z]+|`|/v1/|MEETPASS_"
    r"|\b(?:OSLM|OPSM|RTC|BIC|RMSE|CP-SAT)\b|(?i:\b(?:oslm|opsm|table[ -]\d)\b)|\(rule \d+\)"
)
# The page neither reaches these nor shows what they say. Charts' own text is checked as it is drawn.
_UNSEEN = re.compile(r"/charts[/.]|/routes/(schedules|documents|health)\.py|/broker\.py")
_SOURCES = ("meetpass", "app/routes", "app/jobs", "worker/limits.py", "app/web/middleware.py")


def messages():
    """Every sentence or phrase in the source, with X for whatever is filled in, by where it is."""
    for source in _SOURCES:
        for path in [ROOT / source] if source.endswith(".py") else sorted((ROOT / source).rglob("*.py")):
            if not _UNSEEN.search(path.as_posix()):
                for line, text in _strings(ast.parse(path.read_text(encoding="utf-8"))):
                    if re.search(r"[A-Za-z] [A-Za-z`-]", text) and not re.search(r"\\|\(\?|[^ -\ud7ff]", text):
                        yield f"{path.relative_to(ROOT)}:{line}", text


def _strings(node):
    if isinstance(node, ast.JoinedStr):
        yield node.lineno, "".join(part.value if isinstance(part, ast.Constant) else "X" for part in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.lineno, re.sub(r"{\w+}", "X", node.value)
    elif not _is_for_programmers(node):
        for child in ast.iter_child_nodes(node):
            yield from _strings(child)


def _is_for_programmers(node):
    """Docstrings, lists of a record's fields, reports of bugs, and the API's descriptions of its parameters."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant)
    if isinstance(node, ast.keyword):
        return node.arg == "description"
    return isinstance(node, ast.Call) and re.search(r"(namedtuple|record|RuntimeError)$", ast.unparse(node.func))


def reachable(document, names):
    """The OpenAPI schemas with these names, and all that they hold."""
    schemas, found, waiting = document["components"]["schemas"], {}, list(names)
    while waiting:
        if (name := waiting.pop()) not in found:
            found[name] = schemas[name]
            waiting += re.findall(r"#/components/schemas/([\w-]+)", str(schemas[name]))
    return found


def choices(schema):
    """The values that a field, or each item of it, may take."""
    parts = [*schema.get("anyOf", []), *filter(None, [schema.get("items")])]
    return [*schema.get("enum", []), *(value for part in parts for value in choices(part))]
