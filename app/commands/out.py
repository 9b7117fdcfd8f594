"""The folder that `--out` names."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from app.render import render
from meetpass.problems import BadInput, Problem


@contextmanager
def writing_to(out: Path) -> Iterator[None]:
    try:
        out.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise BadInput(Problem("--out", f"{out}: {error.strerror}.", "Name a folder that you can write to.")) from None


def write_chart(out: Path, name: str, spec: str) -> None:
    (out / f"{name}.vl.json").write_text(spec, encoding="utf-8")
    for format in ("svg", "png", "pdf"):
        (out / f"{name}.{format}").write_bytes(render(spec, format))
