import pytest

from meetpass.problems import BadInput
from meetpass.railway.performance.consist import BUILT_IN
from meetpass.railway.traffic import Traffic

LONG = BUILT_IN["long"].to_json()


def traffic(units="imperial", **fields):
    return {"units": units, "train_types": [{"id": "coal", "max_speed": 40, "length": 9892} | fields]}


def stop_loss(units="imperial", **fields):
    return Traffic.parse(traffic(units, **fields)).train_types[0].stop_loss_s(units)


def test_the_stop_loss_comes_from_the_consist():
    # Table 4 at 40 mph, with the safety factor taken out of the braking distance.
    expected = 80 + 502 - (3154 / 1.25 + 19525) / (40 * 5280 / 3600)
    assert stop_loss(consist="long") == stop_loss(consist=LONG) == pytest.approx(expected, rel=0.03)
    assert stop_loss("metric", consist="long", max_speed=64.37, length=3015) == stop_loss(consist="long")
    assert stop_loss(consist=LONG | {"cars": 80}) < stop_loss(consist="long") < stop_loss(consist="long", max_speed=50)


def test_without_a_consist_it_is_as_given():
    assert (stop_loss(), stop_loss(stop_loss_min=2.5), stop_loss(stop_loss_min=1, consist=None)) == (0, 150, 60)


@pytest.mark.parametrize("consist", ["long", LONG])
def test_a_document_is_stored_as_written(consist):
    assert Traffic.parse(traffic(consist=consist)).to_json() == traffic(consist=consist)


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"consist": "long", "stop_loss_min": 0}, "stop_loss_min", "already sets"),
        ({"consist": "lng"}, "consist", "Did you mean 'long'?"),
        ({"consist": LONG | {"cars": -1}}, "consist.cars", "0 or more"),
        ({"consist": LONG | {"locomotive_weight": 10}}, "consist", "cannot start on level track"),
        ({"consist": "long", "max_speed": 79}, "max_speed", "balances at 70.5"),
        ({"consist": "long", "length": 6000}, "length", "9,892 ft long"),
    ],
)
def test_an_impossible_consist_is_refused_with_the_document(fields, field, words):
    with pytest.raises(BadInput) as caught:
        Traffic.parse(traffic(**fields))
    (problem,) = caught.value.problems
    assert problem.field == f"train_types[0].{field}"
    assert words in str(problem)
