"""Small feeds, written as a planner would say them: "A 6:00, B 6:10-6:12, C 6:20"."""

from datetime import date

from meetpass.formats.gtfs.choices import Choices
from meetpass.formats.gtfs.convert import import_gtfs
from tests.formats.gtfs.test_gtfs import zipped

DAY = date(2030, 3, 5)
# On a meridian, 10.0 km apart.
STOPS = {name: (name, 50 + 0.09 * n, 0) for n, name in enumerate("ABCDE")}


def feed(trips, stops=None, routes="R,,Valley,2", **columns):
    """A call is `stop [arrival[-departure]] [@distance]`. `columns` of trips.txt are given by trip."""
    columns = {"route_id": {}} | columns
    times = ["trip_id,stop_id,stop_sequence,arrival_time,departure_time,shape_dist_traveled"]
    listing = ["service_id,trip_id," + ",".join(columns)]
    for trip, calls in trips.items():
        values = (given.get(trip, "R" if column == "route_id" else "") for column, given in columns.items())
        listing.append(f"s,{trip},{','.join(values)}")
        for n, call in enumerate(calls.split(", ")):
            call, _, distance = call.partition(" @")
            stop, _, time = call.partition(" ")
            times.append(f"{trip},{stop},{n},{time.split('-')[0]},{time.split('-')[-1]},{distance}")
    places = (f"{stop},{name},{lat},{lon}" for stop, (name, lat, lon) in (STOPS | (stops or {})).items())
    return zipped(
        {
            "routes.txt": f"route_id,route_short_name,route_long_name,route_type\n{routes}",
            "stops.txt": "\n".join(["stop_id,stop_name,stop_lat,stop_lon", *places]),
            "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
            "s,1,1,1,1,1,1,1,20300101,20301231",
            "calendar_dates.txt": None,
            "trips.txt": "\n".join(listing),
            "stop_times.txt": "\n".join(times),
        }
    )


def read(data, route="R", **choices):
    return import_gtfs(data, route, DAY, "metric", Choices(**choices))


def places(imported):
    return {place.id: round(place.position, 1) for place in imported.corridor.locations}


def trains(imported):
    return {t.id: f"{t.origin} {t.earliest_departure} {t.destination} {t.due}" for t in imported.traffic.trains}


def noted(imported, words):
    return any(words in note for note in imported.notes)


UP = "A 6:00, B 6:10, C 6:20, D 6:30"
DOWN = "D 7:00, C 7:10, B 7:20, A 7:30"
