"""The findings of Diaz de Rivera, Dick and Evans (2020), and the exceptions that docs/meet-delay.md lists."""

from collections import defaultdict
from itertools import product

import pytest

from meetpass.studies import solve
from tests.support import example

TRAINS, FLEETINGS = ["short", "medium", "long"], ["none", "superior", "both"]


@pytest.fixture(scope="module")
def result():
    return solve(example("meet-delay-factorial"))


@pytest.fixture(scope="module")
def curves(result):
    found = defaultdict(dict)
    for row in result["rows"]:
        if row["reason"] is None:
            found[row["train"], row["control"], row["fleeting"]][row["speed"]] = row["delay_per_conflict_min"]
    return dict(found)


def test_table_6():
    rows = solve(example("meet-delay-table-6"))["rows"]
    assert [(row["control"], row["speed"]) for row in rows] == list(product(["4-aspect", "moving-block"], [40, 50]))
    assert [row["delay_per_conflict_min"] for row in rows] == pytest.approx([5.3, 7.2, 4.4, 6.8], abs=0.05)


def test_every_row_adds_up_or_has_a_reason_and_no_number(result):
    assert len(result["rows"]) == 1728
    balancing = {train["id"]: train["balancing_speed"] for train in result["trains"]}
    for row in result["rows"]:
        if row["speed"] > balancing[row["train"]]:
            assert "balancing" in row["reason"]
            assert {value for name, value in row.items() if name.endswith("_min")} == {None}
            continue
        parts = [row[f"{part}_min"] for part in ("braking", "acceleration", "clearing", "waiting", "fleet")]
        assert min(parts) >= 0
        assert (row["fixed_min"], row["variable_min"]) == pytest.approx((sum(parts[:3]), sum(parts[3:])))
        assert row["delay_per_conflict_min"] == pytest.approx(sum(parts))
        assert row["total_delay_min"] == pytest.approx(sum(parts) * row["conflicts"])


@pytest.mark.parametrize(("train", "overtaken_from"), [("short", 62), ("medium", 64), ("long", 67)])
def test_moving_block_fleets_are_best_or_equal_at_every_speed(curves, train, overtaken_from):
    for speed, delay in curves[train, "moving-block", "both"].items():
        better = {key[1:] for key, curve in curves.items() if key[0] == train and curve[speed] < delay}
        assert better == ({("moving-block", "superior")} if speed >= overtaken_from else set())
        assert delay - curves[train, "moving-block", "superior"][speed] < 0.25


def test_fixed_block_curves_have_an_interior_best_speed(result, curves):
    at_an_end = [
        key
        for row in result["best_speeds"]
        if (key := (row["train"], row["control"], row["fleeting"]))[1] != "moving-block"
        and row["speed"] in (min(curves[key]), max(curves[key]))
    ]
    assert at_an_end == [("short", "4-aspect", "none")]
    assert len(result["best_speeds"]) == 27


@pytest.mark.parametrize(("train", "fleeting"), list(product(TRAINS, FLEETINGS)))
def test_four_aspects_jump_where_braking_passes_one_block(result, curves, train, fleeting):
    stops = [row for row in result["performance"] if row["train"] == train and row["to_speed"] == 0]
    first = min(row["from_speed"] for row in stops if row["distance"] > 5280)
    curve = curves[train, "4-aspect", fleeting]
    step = {speed: curve[speed] - curve[speed - 1] for speed in range(17, 66)}
    assert max(step, key=step.get) == first
    assert step[first] > 3 * step[first - 1]
    if fleeting == "none":
        assert curve[first] == pytest.approx(curves[train, "3-aspect", "none"][first])


def test_shorter_trains_get_running_meets_under_moving_block(result):
    running = {(row["train"], row["control"], row["fleeting"]) for row in result["rows"] if row["running_meet"]}
    assert running == set(product(["short", "medium"], ["moving-block"], ["none", "both"]))


def test_superior_fleets_overtake_single_trains_near_37_mph(curves):
    single, fleets = curves["long", "moving-block", "none"], curves["long", "moving-block", "superior"]
    assert min(speed for speed in single if fleets[speed] < single[speed]) == 38


def test_elasticities_are_under_one(result):
    measured = [row for row in result["elasticities"] if row["base_delay_min"]]
    assert len(measured) == 100
    assert all(0 < row["elasticity"] < 1 and row["speed"] == 40 for row in measured)
    assert all("costs nothing" in row["reason"] for row in result["elasticities"] if row not in measured)


def test_an_elasticity_worked_by_hand():
    # At 40 mph under 4 aspects, delay is linear in acceleration, so its elasticity is acceleration's share of it.
    rows = solve(example("meet-delay-table-6"))["elasticities"]
    share = (502 - 19525 / (40 * 5280 / 3600)) / 319.04
    assert [row["elasticity"] for row in rows[2:4]] == pytest.approx([share, share], rel=1e-4)
