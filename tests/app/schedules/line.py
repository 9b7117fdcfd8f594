"""A line of 60 miles, on which every train takes half an hour from one location to the next."""

PLACES = {"West": 0, "Ash": 20, "Birch": 40, "East": 60}


def request(**departures):
    """Trains whose names start with E run east."""
    locations = [{"id": name, "position": mile} for name, mile in PLACES.items()]
    for place in locations:
        place |= {"yard": True} if place["id"] in ("West", "East") else {"sidings": [{"length": 8000}]}
    freight = {"id": "freight", "max_speed": 40, "length": 6000, "delay_cost_per_hour": 600, "stop_loss_min": 3}
    trains = [
        {"id": name, "type": "freight", "earliest_departure": time}
        | ({"origin": "West", "destination": "East"} if name[0] == "E" else {"origin": "East", "destination": "West"})
        for name, time in departures.items()
    ]
    return {
        "kind": "dispatch",
        "corridor": {"units": "imperial", "locations": locations, "rules": {"headway_min": 3}},
        "traffic": {"units": "imperial", "train_types": [freight], "trains": trains},
    }


def calls(result, train):
    return next(plan["calls"] for plan in result["timetable"] if plan["train"] == train)
