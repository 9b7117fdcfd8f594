import pytest

from meetpass.railway.corridor import Corridor
from meetpass.railway.verifier import PlanRejected
from meetpass.studies.plan_schema import NewSiding
from meetpass.studies.project_selection.construction import project_capital, with_projects
from meetpass.studies.project_selection.schema import ProjectSelectionOptions
from meetpass.studies.siding_location.construction import siding_capital, with_new_sidings
from meetpass.studies.siding_location.schema import SidingLocationOptions
from tests.railway.plans import line, run, traffic_and_timetable

LINE = line(places={"B": {"sidings": [{"length": 5280, "speed_limit": 20}]}, "D": {"yard": True}})
ZONES = [{"start": -5, "end": 15, "cost": 9}, {"start": 22, "end": 15, "cost": 4}, {"start": 24, "end": 40, "cost": 1}]
SITES = SidingLocationOptions.parse({"siding_length": 7000, "min_spacing": 3, "cost_zones": ZONES})


def sidings(*positions):
    return [NewSiding(id=f"N{n}", position=position) for n, position in enumerate(positions)]


@pytest.mark.parametrize("step", [1, -1])
def test_new_sidings_go_in_line_order_and_share_running_times(step):
    corridor = Corridor.parse(LINE.to_json() | {"locations": LINE.to_json()["locations"][::step]})
    traffic, _ = traffic_and_timetable(run("W", "CBA", 0, running_times_s=[100, 0]), run("E", "AB", 0))
    built, split = with_new_sidings(corridor, traffic, SITES, sidings(17, 5, 13, 25))
    assert [place.id for place in built.locations] == ["A", "N1", "B", "N2", "N0", "C", "N3", "D"][::step]
    assert built.locations[built.indices()["N0"]].sidings[0].length == 7000
    assert [train.running_times_s for train in split.trains] == [pytest.approx([30, 40, 30, 0, 0]), None]
    assert (len(corridor.locations), traffic.trains[0].running_times_s) == (4, [100, 0])


@pytest.mark.parametrize(("positions", "capital"), [((), 0), ((0.1,), 9), ((15,), 4), ((7, 13, 16, 20.1, 27), 27)])
def test_the_price_of_a_layout(positions, capital):
    assert siding_capital(LINE, SITES, sidings(*positions), capital) == capital


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        (sidings(23), "no cost zone"),
        (sidings(12.9), "spacing"),
        (sidings(27.1), "spacing"),
        (sidings(14, 16.9), "spacing"),
        (sidings(5.05), "multiple"),
        (sidings(0), "inside"),
        (sidings(35), "inside"),
        (sidings(20), "another location"),
        (sidings(5, 5), "another location"),
        ([NewSiding(id="C", position=5)], "id of 2"),
        (sidings(2, 6), "budget"),
    ],
)
def test_a_bad_layout_is_rejected(layout, words):
    with pytest.raises(PlanRejected, match=words):
        siding_capital(LINE, SITES, layout, 17.99)


PROJECTS = ProjectSelectionOptions.parse(
    {
        "projects": [
            {"id": name, "location": place, "action": action, "length": 1000 * cost, "cost": cost} | more
            for name, place, action, cost, more in [
                ("long", "B", "extend", 6, {}),
                ("longer", "B", "extend", 7, {}),
                ("second", "B", "build", 2, {"force": "in"}),
                ("third", "B", "build", 3, {"group": "g"}),
                ("new", "C", "build", 4, {"group": "g"}),
                ("never", "C", "build", 5, {"force": "out"}),
            ]
        ]
    }
)


def test_projects_are_built_in_the_order_listed():
    chosen = ["third", "longer", "second"]
    there = with_projects(LINE, PROJECTS, chosen).locations[1].sidings
    assert [(siding.length, siding.speed_limit) for siding in there] == [(7000, 20), (2000, None), (3000, None)]
    assert project_capital(LINE, PROJECTS, chosen, 12) == project_capital(LINE, PROJECTS, chosen, None) == 12
    assert [siding.length for siding in LINE.locations[1].sidings] == [5280]


@pytest.mark.parametrize(
    ("chosen", "words"),
    [
        ("", "forced in"),
        ("second never", "forced out"),
        ("second long longer", "alternatives"),
        ("second third new", "alternatives"),
        ("second second", "2 times"),
        ("second other", "no project"),
        ("second longer new", "budget"),
    ],
)
def test_a_bad_choice_is_rejected(chosen, words):
    with pytest.raises(PlanRejected, match=words):
        project_capital(LINE, PROJECTS, chosen.split(), 12)
