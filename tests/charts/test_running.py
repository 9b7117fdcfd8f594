import pytest

from meetpass.charts.running import running_charts
from tests.charts.support import assert_valid_spec
from tests.railway.test_running import RAMP, line, traffic


def test_speed_limit_and_ground_are_drawn_with_where_it_could_not_restart():
    (spec,) = running_charts(line(*RAMP, speed_zones=[{"start": 20, "end": 21, "speed": 30}]), traffic()).values()
    assert any(text.startswith("heavy, A → D: 00:2") for text in assert_valid_spec(spec))
    rows = spec["datasets"]["speeds-0"]
    assert [row["x"] for row in rows if row["what"] != "Speed" and row["speed"] == 30] == [20, 21.5]
    speeds = [row["speed"] for row in rows if row["what"] == "Speed"]
    assert (speeds[0], max(speeds), speeds[-1]) == (0, 72, 0)
    (stall,) = spec["datasets"]["stalls-0"]
    # At 10.66 the grade under it eases to what it can start on, and the climb to there takes a run of 2.04 km.
    assert (stall["x"], stall["end"]) == pytest.approx((8.62, 10.66), abs=0.05)
    assert [row["elevation"] for row in spec["datasets"]["ground"]] == [0, 0, 45, 45]


def test_it_needs_a_calculated_train_but_no_profile():
    assert running_charts(line(*RAMP), traffic(dynamics=None)) == {}
    assert "heavy, A ← D: 00:26:10" in assert_valid_spec(running_charts(line(), traffic("DA"))["running"])
