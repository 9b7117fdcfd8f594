"""The manual's examples are run, so that they stay true."""

import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from meetpass.studies import parse_request, solve

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SHORT_S = 1


def blocks(page, language):
    return re.findall(rf"^ *```{language}\n(.*?)^ *```$", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


JSON_BLOCKS = {f"{page.name}-{n}": text for page in PAGES for n, text in enumerate(blocks(page, "json"), start=1)}


@pytest.mark.parametrize("name", JSON_BLOCKS)
def test_a_json_block_is_json_and_a_request_in_one_runs(name):
    request = json.loads(JSON_BLOCKS[name])
    if isinstance(request, dict) and "kind" in request:
        parse_request(request)
        result = solve(request | {"solver": {"time_limit_s": SHORT_S}}, cores=1)
        # So short a run may end with no plan yet, but must not prove that there is none.
        assert result["kind"] == request["kind"] and result.get("status") != "infeasible"


def follow(page, folder):
    """Run a page's commands. Gives its words, and the result that they leave."""
    (folder / "examples").symlink_to(ROOT / "examples")
    script = "\n".join(blocks(page, "sh"))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(["sh", "-ec", script], cwd=folder, env=os.environ | {"PATH": path}, check=True)
    words = " ".join(page.read_text(encoding="utf-8").split())
    return words, json.loads((folder / "result.json").read_text(encoding="utf-8"))


def test_the_tutorials_commands_give_the_answer_that_it_states(tmp_path):
    words, result = follow(ROOT / "docs/tutorial.md", tmp_path)
    (siding,), worth = result["new_sidings"], result["appraisal"]
    delay = result["cost"]["enroute_delay"] + result["cost"]["late_departure"]
    assert f"Build one siding, at mile {siding['position']}." in words
    assert f"from ${result['existing']['objective']:,.0f} a day to ${delay:,.0f}." in words
    assert f"saves ${worth['saving_per_year'] / 1e6:.2f} million a year" in words
    assert f"pays back in {worth['payback_years']:.1f} years" in words
    assert f"| Total cost | {result['objective']:,.2f} |" in words
    with (tmp_path / "plan/new_sidings.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["position"]) for row in csv.DictReader(file)] == [siding["position"]]
    assert (tmp_path / "plan/tables.xlsx").exists() and list(tmp_path.glob("plan/string.*"))


def test_the_closure_costs_what_its_page_says(tmp_path):
    words, result = follow(ROOT / "docs/how-to/closure.md", tmp_path)
    assert f"| 09:00 to 13:00 | {result['objective']:,.0f} |" in words and result["status"] == "optimal"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
