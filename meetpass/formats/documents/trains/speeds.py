"""Make train types meet the speed zones of a known line."""

from meetpass.formats.documents.trains.placing import Places
from meetpass.formats.documents.trains.types import Types
from meetpass.formats.sheets.reader import Reader
from meetpass.formats.sheets.tables.records import Record
from meetpass.railway.corridor import Corridor
from meetpass.railway.running import route, running_times
from meetpass.railway.units import convert_speed


def zoned_types(corridor: Corridor) -> list[str]:
    return list(dict.fromkeys(zone.train_type for zone in corridor.speed_zones if zone.train_type))


def keep_speed_zones(trains: list[Record], types: Types, places: Places, reader: Reader) -> None:
    """A zone names one type, so it would miss those that were made for trains with lengths of their own."""
    corridor, kinds = places.corridor, {kind["id"]: kind for kind in types.rows}
    zoned = zoned_types(corridor)
    for train in trains:
        given = types.made_from.get(train.get("type", ""))
        if given is None or given["id"] not in zoned or not {"origin", "destination"} <= train.keys():
            continue
        if kinds.setdefault(given["id"], given) is given and all(kind is not given for kind in types.rows):
            types.rows.append(given)
        speed = convert_speed(kinds[train["type"]].get("max_speed", 0), reader.units, corridor.units)
        path = route(places.index, train["origin"], train["destination"])
        if speed > 0 and "running_times_s" not in train:
            times = running_times(corridor, given["id"], speed, [corridor.locations[n].position for n in path])
            train["running_times_s"] = [round(time, 1) for time in times]
            reader.notes.append(
                f"The speed zones for '{given['id']}' were put in its trains' running times. If the zones change, "
                "import again."
            )
    unzoned = {train["type"] for train in trains if "type" in train and "running_times_s" not in train} - set(zoned)
    if zoned and unzoned:
        reader.notes.append(
            f"The line has speeds for {', '.join(zoned)}, and none of them holds for {', '.join(sorted(unzoned)[:5])}."
        )
