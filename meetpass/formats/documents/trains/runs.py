"""Trains as a timetable gives them: each with its calls, in running order."""

from collections.abc import Iterator
from datetime import datetime
from difflib import get_close_matches
from itertools import groupby, pairwise

from meetpass.formats.documents.grid.sheet import GridSheet
from meetpass.formats.documents.trains import layout as tables
from meetpass.formats.documents.trains.days import AFTER_MIDNIGHT, after, note_midnight
from meetpass.formats.documents.trains.placing import Places
from meetpass.formats.documents.trains.stops import name_track
from meetpass.formats.sheets.cells import plain, short_clock
from meetpass.formats.sheets.reader import Reader
from meetpass.formats.sheets.tables.records import Record
from meetpass.formats.sheets.values.positions import label_of
from meetpass.problems import Problem, unknown
from meetpass.railway.clock import seconds
from meetpass.railway.mileposts import read_milepost
from meetpass.railway.pattern import DAY_S
from meetpass.railway.running import route

_OF_A_CALL = ("location", "arrival", "departure", "track", "milepost", "position", "event", "time")
_BOTH = ("arrival", "departure")


def read_runs(reader: Reader, places: Places | None, *, complete: bool) -> list[Record]:
    """With `complete`, or a line, or from a grid, each has a call with both its times at every place on its way."""
    rows = reader.records(layout := reader.form.layouts[0])
    _count_from_first_date(rows, reader.notes)
    runs = []
    for run in _gather(rows, reader.problems):
        faulty = any(call.failed for call in run["calls"])
        if is_grid := layout.name == tables.GRID.name:
            run["calls"] = _in_running_order(run["calls"])
        for call in run["calls"]:
            reader.problems += name_track(call)
        if not faulty:
            faults = list(_pass_midnight(run, reader.notes))
            if not (complete or places or is_grid):
                faults = []  # a check of the timetable will name them
            elif not (faults := faults or list(_complete(run, places, reader.notes))) and not run["calls"]:
                continue
            reader.problems += faults
            faulty = bool(faults)
        run.failed |= {"calls"} if faulty else set()
        runs.append(run)
    return runs


def _count_from_first_date(rows: list[Record], notes: list[str]) -> None:
    dated = [(row, field) for row in rows for field in (*_BOTH, "time") if isinstance(row.get(field), datetime)]
    if dated:
        first = datetime.combine(min(row[field] for row, field in dated), datetime.min.time())
        notes.append(f"Times count from the start of {first.date()}.")
        for row, field in dated:
            row[field] = short_clock(round((row[field] - first).total_seconds()))


def _gather(rows: list[Record], problems: list[Problem]) -> list[Record]:
    runs: dict[object, Record] = {}
    run: Record | None = None
    column: tuple[int, int] | None = None
    for row in rows:
        name, sheet = row.pop("train", None), row.block.sheet
        # In a grid, two columns may have one name and differ in their days.
        before, column = column, (id(sheet), sheet.sources[row.row].column) if isinstance(sheet, GridSheet) else None
        if name is None and (column is None or column != before):
            problems += [] if "train" in row.failed else [row.empty("train")]
            run = None
        elif name is not None:
            key = id(row) if column else (name, sheet.name)
            run = runs.setdefault(key, row.part(id=name, calls=[]))
            run.headings = run.headings or row.headings
        if run is not None:
            about = {field: row.pop(field) for field in list(row) if field not in _OF_A_CALL}
            run.update(about | run)
            run.failed |= row.failed - set(_OF_A_CALL)
            run["calls"].append(row)
            if "location" not in row and "location" not in row.failed:
                problems.append(row.empty("location"))
                row.failed.add("location")
    return list(runs.values())


def _in_running_order(rows: list[Record]) -> list[Record]:
    """One call a station. A column is read down, or else up, whichever makes the shorter journey."""
    stations = [list(group) for _, group in groupby(rows, key=lambda row: row.get("location"))]
    timed = [times for station in stations if (times := [row for row in station if "time" in row])]
    reads_up = len(timed) > 1 and _reads_up(timed)
    calls = [_call(station[::-1] if reads_up else station, reads_up) for station in stations]
    return calls[::-1] if reads_up else calls


def _reads_up(stations: list[list[Record]]) -> bool:
    ends = [{row.get("event") for row in stations[n]} for n in (0, -1)]
    times = [min(seconds(row["time"]) for row in station) for station in stations]
    if ends == [{"arr"}, {"dep"}] or (ends == [{"dep"}, {"arr"}] and times == sorted(times)):
        return ends[0] == {"arr"}
    if max(times) >= DAY_S and sorted(times) in (times, times[::-1]):
        return times[0] > times[-1]
    down, up = (sum((b - a) % DAY_S for a, b in pairwise(order)) for order in (times, times[::-1]))
    return up < down


def _call(rows: list[Record], reads_up: bool) -> Record:
    timed = [row for row in rows if "time" in row]
    call = (timed or rows)[0].clone()
    for row in rows:
        call.update(row | call)
        call.failed |= row.failed
    if timed:
        ends = [timed[0], timed[-1]]
        if ends[0].get("event") == "dep" and ends[1].get("event") == "arr":
            ends.reverse()
        arrival, departure = (row["time"] for row in ends)
        # Where one side's labels serve both directions, they are the wrong way round for a train that reads up.
        if reads_up and 0 < (seconds(arrival) - seconds(departure)) % DAY_S < DAY_S / 2:
            arrival, departure = departure, arrival
        call.update(arrival=arrival, departure=departure, stops=any(row.get("event") != "pass" for row in timed))
    for field in ("time", "event"):
        call.pop(field, None)
    return call


def _pass_midnight(run: Record, notes: list[str]) -> Iterator[Problem]:
    latest = None
    for call in run["calls"]:
        for field in filter(call.__contains__, _BOTH):
            written = seconds(call[field])
            time = written if latest is None else after(latest, written)
            if time != written:
                call[field] = short_clock(time)
                note_midnight(notes, f"{call.place(field)}, which is {call[field]}")
            if latest is not None and time < latest:
                message = f"'{run['id']}' is here at {call[field]}, before its last time, {short_clock(latest)}."
                yield Problem(call.place(field), message, f"Correct one of them. {AFTER_MIDNIGHT}")
                return
            latest = time


def _complete(run: Record, places: Places | None, notes: list[str]) -> Iterator[Problem]:
    calls = run["calls"]
    if places:
        yield from _keep_to_the_line(calls, places, notes)
    timed = [n for n, call in enumerate(calls) if call.keys() & _BOTH]
    if len(timed) < 2:
        notes.append(f"'{run['id']}' has times at fewer than two locations of the line, and was left out.")
        calls.clear()
        return
    calls[:] = calls[timed[0] : timed[-1] + 1]
    if places:
        path = route(places.index, calls[0]["location"], calls[-1]["location"])
        given = {places.index[call["location"]]: call for call in calls}
        if [place for place in path if place in given] != [places.index[call["location"]] for call in calls]:
            message = f"The stations of '{run['id']}' are not in the order of the line."
            yield Problem(run.place(), message, "List them in running order, and give each direction its own train.")
            return
        calls[:] = [given.get(place) or run.part(location=places.corridor.locations[place].id) for place in path]
    _time_passes(calls, _positions(calls, places), notes)
    del calls[0]["arrival"], calls[-1]["departure"]


def _keep_to_the_line(calls: list[Record], places: Places, notes: list[str]) -> Iterator[Problem]:
    """A timetable may run on beyond the line, and name halts that it lacks."""
    spellings = list(map(plain, places.index))
    for call in calls:
        name = call["location"]
        call["location"] = places.find(name)
        if call["location"] is None and get_close_matches(plain(name), spellings, cutoff=0.8):
            yield unknown(call.place("location"), "location", name, places.index)
        elif call["location"] is None:
            notes.append(f"'{name}' is not on the line, and its times were not read.")
    calls[:] = [call for call in calls if call["location"]]


def _positions(calls: list[Record], places: Places | None) -> list[float] | None:
    if places:
        return [places.position(call["location"]) for call in calls]
    posts = [read_milepost(label_of(call.get("position", ""))) for call in calls]
    values = [post[0].value for post in posts if len(post) == 1]
    in_order = len(set(values)) == len(calls) and sorted(values) in (values, values[::-1])
    return values if in_order else None


def _time_passes(calls: list[Record], positions: list[float] | None, notes: list[str]) -> None:
    """Between two stated times, a train keeps a steady speed."""
    timed = [n for n, call in enumerate(calls) if call.keys() & _BOTH]
    for n in timed:
        calls[n].setdefault("arrival", calls[n].get("departure"))
        calls[n].setdefault("departure", calls[n]["arrival"])
    along = positions or range(len(calls))
    for first, last in pairwise(timed):
        start, end = seconds(calls[first]["departure"]), seconds(calls[last]["arrival"])
        for n in range(first + 1, last):
            share = (along[n] - along[first]) / (along[last] - along[first])
            calls[n].update(dict.fromkeys(_BOTH, short_clock(round(start + share * (end - start)))))
    if len(timed) < len(calls):
        how = "a steady speed." if positions else "equal sections. For true ones, set corridor to the line."
        notes.append(f"Where a train has no time, its passing time was worked out from {how}")


def as_train(run: Record) -> Record:
    """It may not leave early, takes the timetable's time over each section, and is due when the timetable says."""
    calls = run.pop("calls")
    if "calls" in run.failed:
        run.failed |= {"origin", "destination", "earliest_departure"}
        return run
    run.update(origin=calls[0]["location"], destination=calls[-1]["location"])
    run.update(earliest_departure=calls[0]["departure"], due=calls[-1]["arrival"])
    run["running_times_s"] = [seconds(b["arrival"]) - seconds(a["departure"]) for a, b in pairwise(calls)]
    for call in calls[1:-1]:
        dwell = seconds(call["departure"]) - seconds(call["arrival"])
        if dwell or call.get("stops"):
            stop = call.part(location=call["location"], dwell_min=dwell / 60, earliest_departure=call["departure"])
            run.setdefault("stops", []).append(stop)
    return run
