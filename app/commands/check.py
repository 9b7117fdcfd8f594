"""`meetpass check`: a timetable against the rulebook, with no server."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from app.commands.out import write_chart, writing_to
from app.drawings import conflict_chart
from app.strict_json import read_json
from meetpass.problems import BadInput, Problem, refuse
from meetpass.railway.timetable_check import Check, CheckResult, run_check

_CONFLICTS_SHOWN = 10
# A study's request may hold the line and the traffic. These fields are about the study, and not about a timetable.
_STUDY_FIELDS = ("kind", "solver", "previous")


def check(
    file: Annotated[
        Path, typer.Argument(metavar="REQUEST.json", help="A corridor, traffic and timetable; - for standard input.")
    ],
    timetable: Annotated[
        Path | None, typer.Option(metavar="FILE.json", help="Take the timetable from this result or import.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the answer, and the string chart with its conflicts, here."),
    ] = None,
) -> None:
    """Hold a timetable against the rules, and price it: the answer of POST /v1/checks, on stdout.

    Exits 0 if it is valid, 1 if not, 2 on bad input.
    """
    request = _read_object(file)
    refuse(
        Problem(f"{field}_id", "Only the service has stored documents.", f"Give the {field} itself.")
        for field in ("corridor", "traffic")
        if request.pop(f"{field}_id", None) is not None
    )
    if request.get("kind") == "dispatch":
        request = _without_the_study(request)
    if timetable:
        if "timetable" not in (other := _read_object(timetable)):
            fix = "Name a study's result, or the output of `meetpass import timetable`."
            raise BadInput(Problem("--timetable", f"{timetable.name} holds no timetable.", fix))
        request["timetable"] = other["timetable"]
    checked = Check.parse(request)
    result = run_check(checked)
    answer = json.dumps(result.to_json(), indent=2)
    if out:
        with writing_to(out):
            (out / "check.json").write_text(answer + "\n", encoding="utf-8")
            write_chart(out, "string", conflict_chart(checked, result))
    print(answer, flush=True)
    typer.echo("\n".join(_summary(result)), err=True)
    raise typer.Exit(0 if result.valid else 1)


def _read_object(file: Path) -> dict[str, Any]:
    try:
        data = read_json(sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes())
    except OSError as error:
        raise BadInput(Problem(str(file), f"{error.strerror}.", "Name a JSON file.")) from None
    if not isinstance(data, dict):
        raise BadInput(Problem(str(file), "It is not a JSON object.", 'Write {"timetable": …}.'))
    return data


def _without_the_study(request: dict[str, Any]) -> dict[str, Any]:
    kept = {field: value for field, value in request.items() if field not in _STUDY_FIELDS}
    if isinstance(options := kept.get("options"), dict):
        kept["options"] = {field: value for field, value in options.items() if field not in ("reports", "change_cost")}
    return kept


def _summary(result: CheckResult) -> list[str]:
    count = len(result.conflicts)
    verdict = f"not valid: {'over ' * result.more_conflicts}{count:,} conflict{'s' * (count > 1)}" if count else "valid"
    cost = "" if result.objective is None else f", cost {result.objective:,.2f}"
    conflicts = [f"{n}. {each.message}" for n, each in enumerate(result.conflicts[:_CONFLICTS_SHOWN], start=1)]
    return [f"check: {verdict}{cost}", *conflicts, *(f"Warning: {warning}" for warning in result.warnings)]
