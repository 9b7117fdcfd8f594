"""Write one benchmark's table into the manual."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parent.parent / "docs"
BENCHMARKS, VALIDATION = DOCS / "benchmarks.md", DOCS / "validation.md"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(section: str, markdown: str, *, write: bool) -> None:
    """Print the section and, with `write`, put it between its two markers, on whichever page has them."""
    print(markdown, flush=True)
    if not write:
        return
    block = f"<!-- {section} -->\n{markdown.strip()}\n<!-- /{section} -->"
    path = VALIDATION if f"<!-- {section} -->" in VALIDATION.read_text(encoding="utf-8") else BENCHMARKS
    page = path.read_text(encoding="utf-8")
    page, found = re.subn(f"<!-- {section} -->.*<!-- /{section} -->", lambda _: block, page, flags=re.DOTALL)
    path.write_text(page if found else f"{page}\n{block}\n", encoding="utf-8")
