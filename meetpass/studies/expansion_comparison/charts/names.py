"""The generated alternatives and the factors, as a planner reads them."""

from typing import Any

from meetpass.documents import Output

_ALTERNATIVES = {
    "existing": "The line as it is",
    "centre-out": "Sidings from the centre out",
    "spread-evenly": "Sidings spread evenly",
    "second-track": "Second main track",
    "super-siding": "Super sidings",
}
_FACTORS = {
    "trains_per_day": "Trains a day",
    "mix_percent": "This type's share of the trains (%)",
    "second_track_percent": "Second track (%)",
}


def alternative_name(alternative: str) -> str:
    return _ALTERNATIVES.get(alternative, alternative)


def in_words(row: Output) -> dict[str, Any]:
    written = row.to_json()
    written["alternative"] = alternative_name(written["alternative"])
    if factor := written.get("factor"):
        written["factor"] = _FACTORS.get(factor, f"Speed of {factor.removesuffix('_speed')}")
    return written
