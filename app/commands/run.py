"""`meetpass run`: one study with no server."""

import json
import signal
import sys
import tempfile
import threading
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from app.commands.out import write_chart, writing_to
from app.strict_json import read_json
from meetpass.control import Control
from meetpass.documents import Request, Result
from meetpass.problems import BadInput, Problem
from meetpass.studies import STUDIES, parse_request


def run(
    file: Annotated[Path, typer.Argument(metavar="REQUEST.json", help="A request, or - for standard input.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the result, charts and tables here.")] = None,
    cores: Annotated[int | None, typer.Option(min=1, envvar="MEETPASS_CORES", help="By default, all.")] = None,
) -> None:
    """Run one study with no server: result JSON on stdout, progress on stderr.

    Exits 0 with a plan or answer, 1 with none, 2 on bad input. Ctrl-C stops early and keeps the best plan so far.
    """
    request = parse_request(read_json(_read(file)))
    if out:
        with writing_to(out):  # a folder that will not do must show before the solve, not after it
            tempfile.TemporaryFile(dir=out).close()
    study, console = STUDIES[request.kind], Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    with console.status("Loading the solver; the first time, it is compiled"):
        study.warm_up()
    control = Control(request.solver.time_limit_s, cores=cores)
    # The study gets a thread of its own, since Python handles Ctrl-C only in the main one, between solver calls.
    with ThreadPoolExecutor(1) as pool:
        result = _watch(pool.submit(study.run, request, control), control, console)
    written = result.to_json()
    print(json.dumps(written, indent=2), flush=True)
    for line in _summary(written, control):
        console.print(line)
    if out:
        with writing_to(out):
            _write(out, request, result)
        console.print(f"Wrote the result, charts and tables to {out}")
    raise typer.Exit(0 if result.answered else 1)


def _read(file: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes()
    except OSError as error:
        raise BadInput(Problem(str(file), f"{error.strerror}.", "Name a request's JSON file.")) from None


def _figures(objective: float | None, bound: float | None) -> list[str]:
    return [f"{name} {value:,.2f}" for name, value in (("cost", objective), ("bound", bound)) if value is not None]


def _watch(running: Future[Result], control: Control, console: Console) -> Result:
    def stop_early(*_: Any) -> None:
        control.cancel()
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a second Ctrl-C ends it at once

    main_thread = threading.current_thread() is threading.main_thread()
    handlers = {n: signal.signal(n, stop_early) for n in (signal.SIGINT, signal.SIGTERM) if main_thread}
    columns = BarColumn(20), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as display:
        bar, said, said_at = display.add_task("", total=1), "", -1.0
        while not wait([running], 0.1).done:
            now, used = control.progress, control.elapsed_s
            text = ", ".join([now.stage, *_figures(now.objective, now.bound)])
            text += f", {now.fraction:.0%} done" if now.fraction is not None else ""
            line = f"{used:.0f} of {control.time_limit_s:g} s: {text}"
            display.update(bar, completed=max(now.fraction or 0, used / control.time_limit_s), description=line)
            if not console.is_terminal and text != said and used >= said_at + 1:
                console.print(line)
                said, said_at = text, used
    for number, handler in handlers.items():
        signal.signal(number, handler)
    return running.result()


def _summary(result: dict[str, Any], control: Control) -> list[str]:
    parts = [str(result.get("status", "done")), *_figures(result.get("objective"), result.get("bound"))]
    lines = [f"{result['kind']}: {', '.join(parts)}, in {control.elapsed_s:.1f} s", result.get("reason")]
    return [*filter(None, lines), *(f"Warning: {warning}" for warning in result["warnings"])]


def _write(out: Path, request: Request, result: Result) -> None:
    from meetpass.formats.export.files import write_tables

    written = result.to_json()
    (out / "result.json").write_text(json.dumps(written, indent=2) + "\n", encoding="utf-8")
    write_tables(written, out)
    for name, spec in STUDIES[request.kind].charts(request, result).items():
        write_chart(out, name, json.dumps(spec))
