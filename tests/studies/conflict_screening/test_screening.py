import pytest

from tests.simulator.support import StopsAfter, both_ways, by_id, line, refused, request, run, traffic, train

# The passenger train passes the bulk at mile 10 and meets the intermodal at mile 40, which meets the bulk at mile 30.
THREE = traffic([train("bulk", "A", "07:50"), train("passenger", "A", "08:00"), train("intermodal", "B", "08:20")])


def screen(corridor, trains, **options):
    return run(request("conflict-screening", corridor, trains, **{"days": 2, "replications": 1} | options))


def counts(result):
    return {row.zone: (row.meets_per_day, row.passes_per_day) for row in result.zones}


def test_conflicts_fall_where_the_paths_cross():
    result = screen(line(20, 45), THREE)
    assert list(counts(result).items()) == [("S20 – S45", (2, 0)), ("A – S20", (0, 1)), ("S45 – B", (0, 0))]
    assert [row.best_position for row in result.zones] == [
        pytest.approx(30, abs=0.05),
        pytest.approx(10, abs=0.05),
        None,
    ]


def test_each_trains_indices():
    found = {
        row.type: (row.total_conflicts, row.adjusted_priority, row.inferior_passes)
        for row in screen(line(20), THREE).trains
    }
    assert found == {"passenger": (2, 0, 0), "intermodal": (2, 1, 0), "bulk": (2, 2, 1)}


def test_equals_share_a_conflict_and_midnight_hides_none():
    result = screen(line(), traffic([train("bulk", "A", "23:30"), train("bulk", "B", "00:30")]))
    assert [row.adjusted_priority for row in result.trains] == [0.5] * 4
    assert counts(result) == {"A – B": (1, 0)}


def test_a_meet_on_double_track_or_at_a_siding_is_no_conflict():
    doubled = screen(line(45, double_track=[{"from": "A", "to": "S45"}]), THREE)
    assert counts(doubled)["A – S45"] == (0, 1)
    assert sum(row.meets_per_day for row in screen(line(30), THREE).zones) == 1


def test_a_stop_moves_the_conflict():
    stopping = train("passenger", "A", "08:00", stops=[{"location": "S20", "dwell_min": 10}])
    result = screen(line(20), traffic([stopping, train("intermodal", "B", "08:20")]))
    assert result.zones[0].best_position == pytest.approx(35, abs=0.05)


def test_trains_on_separate_parts_of_the_line_do_not_conflict():
    trains = [train("bulk", "A", "08:00", destination="S20"), train("bulk", "B", "08:00", destination="S45")]
    result = screen(line(20, 45), traffic(trains))
    assert not any(row.conflicts_per_day for row in result.zones)
    assert result.answered and not result.quantile_terms and "no delay quantiles" in result.warnings[-1]


def test_random_traffic_gives_the_expected_counts():
    # Each of 10 trains meets those of the other 10 that leave within an hour of it: 100 × 2 / 24 a day.
    zones = [{"id": "short", "start": 0, "end": 15}, {"id": "long", "start": 60, "end": 15}]
    result = screen(line(30), both_ways(intermodal=20), zones=zones, days=20, replications=10)
    assert [row.zone for row in result.zones] == ["long", "short"]
    assert [row.conflicts_per_day for row in result.zones] == pytest.approx([6.25, 2.083], rel=0.12)
    assert {row.term for row in result.quantile_terms} == {"intercept", "total_conflicts"}
    assert "collinear" in result.warnings[0]


def test_each_types_delay_quantiles_hold_their_share_of_its_trains():
    result = screen(line(15, 30, 45), both_ways(passenger=6, bulk=10), days=20, replications=3, quantiles=[0.9])
    terms = {row.term: row.coefficient for row in result.quantile_terms if row.type == "bulk"}
    bulk = [row for row in result.trains if row.type == "bulk"]
    limits = [terms["intercept"] + sum(terms[name] * getattr(row, name) for name in list(terms)[1:]) for row in bulk]
    within = sum(row.delay_min <= limit + 0.01 for row, limit in zip(bulk, limits, strict=True))
    assert within / len(limits) == pytest.approx(0.9, abs=0.02) and terms["adjusted_priority"] > 0
    passenger, bulk = result.delay_quantiles
    assert passenger.predicted_delay_min < 0.2 * bulk.predicted_delay_min and passenger.trains_within_percent >= 88
    assert by_id(result)["bulk"].adjusted_priority > by_id(result)["passenger"].adjusted_priority


def test_cut_short_at_once_it_has_no_answer():
    assert not run(request("conflict-screening", line(), THREE), StopsAfter(0)).answered


@pytest.mark.parametrize("second", [{"start": 20, "end": 40}, {"start": 70, "end": 80}])
def test_overlapping_and_stray_zones_are_refused(second):
    zones = [{"id": "a", "start": 0, "end": 30}, {"id": "b"} | second]
    assert list(refused(request("conflict-screening", line(), THREE, zones=zones))) == ["options.zones[1]"]
