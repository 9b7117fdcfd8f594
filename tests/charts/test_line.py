from meetpass.charts.line import line_chart
from meetpass.railway.corridor import CostZone
from tests.charts.support import assert_valid_spec
from tests.railway.plans import line


def test_what_is_built_and_extended_is_marked_over_the_cheapest_price():
    after = line(places={"B": {"sidings": [{"length": 9000}]}, "C": {"id": "<script>", "sidings": [{"length": 9000}]}})
    zones = [CostZone(start=-5, end=20, cost=9000), CostZone(start=15, end=10, cost=4000)]
    spec = line_chart(line(), after, zones)
    assert {"Before", "After", "<script> (20)", "9,000", "4,000"} <= set(assert_valid_spec(spec))
    changed = {row["location"]: row["state"] for row in spec["datasets"]["tracks"] if row["state"] != "existing"}
    assert changed == {"B": "extended", "<script>": "built"}
    prices = [(row["x"], row["end"], row["price"]) for row in spec["datasets"]["zones"]]
    assert prices == [(0, 10, 9000), (10, 15, 4000), (15, 20, 9000)]


def test_nothing_built():
    same = line(places={"A": {"yard": True, "milepost": "K 7"}}, double_track=[{"from": "C", "to": "D"}])
    texts = assert_valid_spec(line_chart(same, same))
    assert any(text.startswith("Nothing is built") for text in texts)
    assert "A (K 7)" in texts
