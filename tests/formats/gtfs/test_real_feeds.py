from datetime import date

import pytest

from meetpass import solve
from meetpass.formats.gtfs.choices import Choices
from meetpass.formats.gtfs.convert import import_gtfs
from tests.formats.gtfs.feeds import places
from tests.formats.support import refusal
from tests.support import SHARED, needs_shared

pytestmark = needs_shared
FEEDS = {
    "njt_river_line_2023": ("16", "2023-01-10"),
    "gtfs/amtrak-downeaster": ("61", "2021-10-13"),
    "gtfs/amtrak-blue-water": ("71", "2021-10-13"),
    "gtfs/amtrak-southwest-chief": ("51", "2021-10-13"),
    "gtfs/ktmb-east-coast": ("ktmb_SH", "2026-03-11"),
    "gtfs/njt2014-gladstone": ("8", "2014-03-19"),
    "gtfs/njt2014-main-bergen": ("5", "2014-03-19"),
    "gtfs/via-four-routes": (["226-119", "617-628", "617-226", "628-576"], "2022-06-15"),
}


def real(name, **choices):
    (path,) = (path for path in FEEDS if name in path)
    route, day = FEEDS[path]
    data = (SHARED / "data" / f"{path}.zip").read_bytes()
    return import_gtfs(data, route, date.fromisoformat(day), "metric", Choices(**choices))


@pytest.mark.parametrize(
    ("name", "part"),
    [("river", {}), ("downeaster", {}), ("chief", {}), ("gladstone", {"start": "Summit", "end": "Gladstone"})],
)
def test_inferred_track_carries_the_published_timetable_at_no_cost(name, part):
    imported = real(name, infer_track=True, **part)
    result = solve({"kind": "dispatch", **imported.document, "solver": {"time_limit_s": 30}}, cores=1)
    assert (imported.conflicts, result["status"], result["objective"]) == ([], "optimal", 0)


def test_the_river_line_needs_at_most_half_its_length_doubled():
    imported = real("river", infer_track=True)
    doubled = sum(part["end"] - part["start"] for part in imported.track.inferred)
    assert len(imported.traffic.trains) == 98 and doubled < imported.corridor.locations[-1].position / 2
    assert real("river", add_sidings=True).conflicts


def test_the_blue_water_is_two_trains():
    assert [train.id for train in real("blue").traffic.trains] == ["365", "364"]


def test_each_southwest_chief_meets_three():
    # One arrives in Chicago at the very minute that another leaves, which is a conflict but no meet.
    conflicts = [conflict for conflict in real("chief").conflicts if "Chicago" not in conflict.location]
    met = {train: {tuple(c.trains) for c in conflicts if train in c.trains and c.rule == "opposing"} for train in "34"}
    assert [len(pairs) for pairs in met.values()] == [3, 3]


def test_misplaced_stops_do_not_stretch_the_east_coast_line():
    line = places(real("ktmb"))
    assert abs(line["TUMPAT"] - line["Dabong"]) == pytest.approx(139.6)


def test_main_and_bergen_are_two_railways():
    assert "--via" in refusal(real, "bergen")
    main = places(real("bergen", via=("Paterson",)))
    assert "CLIFTON" in main and "RADBURN" not in main


def test_four_routes_share_the_line_from_ottawa_to_montreal():
    imported = real("via", start="Ottawa", end="Montréal")
    assert sum({train.origin, train.destination} == {"Ottawa", "Montréal"} for train in imported.traffic.trains) == 13
