"""Dates, day numbers, days of the week and times after midnight, as hours past 24."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Literal

from meetpass.formats.documents.trains.headings import days_in
from meetpass.formats.sheets.cells import short_clock
from meetpass.formats.sheets.reader import Reader
from meetpass.formats.sheets.tables.records import Record
from meetpass.formats.sheets.values.weekdays import WEEK, WEEKDAYS, Days, days_in_words
from meetpass.problems import Problem
from meetpass.railway.clock import seconds
from meetpass.railway.pattern import DAY_S

Day = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun", "week"]
_TIMES = ("earliest_departure", "latest_departure", "due", "earliest_arrival", "latest_arrival", "arrival", "departure")
_PARTS = ("stops", "calls")
_FLAGS = {name: [day] for day, name in enumerate(WEEKDAYS)} | {"weekdays": [0, 1, 2, 3, 4]}
_FEWEST_FLAGS = 5
_MOST_TRAINS = 20_000
AFTER_MIDNIGHT = "For a time after midnight, add 24 hours, as in 25:30, or write 1:30 +1."
_ROLLED = "Times that go back by over 12 hours were taken to be after midnight, as in {}."


def pick_days(trains: list[Record], day: Day | None, reader: Reader) -> list[Record]:
    """The trains of one day of the week, or of each in turn."""
    stated = [_days_of(train, reader.notes) for train in trains]
    if any(train.has_column("date") or isinstance(train.get("earliest_departure"), datetime) for train in trains):
        if day:
            reader.problems.append(Problem("day", "The trains have dates.", "Leave it out."))
        return trains
    runs = [(train, WEEK if days is None else days) for train, days in zip(trains, stated, strict=True)]
    if any(days is not None for days in stated):
        for train, days in zip(trains, stated, strict=True):
            if not days and "days" not in train.failed:
                outcome = "taken to run daily" if days is None else "left out"
                reader.notes.append(f"'{train.get('id')}' in {train.place()} has no days, and was {outcome}.")
    elif day not in (None, "week"):
        reader.notes.append("The file gives no days of operation, so every train was read.")
    distinct = {days for _, days in runs if days}
    if day == "week" or (day is None and len(distinct) > 1):
        return _week(runs, reader)
    if day is None:
        if distinct - {WEEK}:
            reader.notes.append(
                f"Every train runs on {days_in_words(*distinct)}, so one day was read. For all, set day to week."
            )
        return [train for train, days in runs if days]
    number = WEEKDAYS.index(day)
    if not (kept := [train for train, days in runs if number in days]) and trains:
        reader.problems.append(Problem("day", f"No train runs on {day.title()}.", "Set day to another, or to week."))
    reader.notes.append(
        f"{len(kept)} of {len(trains)} trains leave on {day.title()}. None of the night before was read."
    )
    left_out = {train.get("id") for train in trains} - {train.get("id") for train in kept}
    for train in kept:
        if train.get("after", {}).get("train") in left_out:
            _drop_turnaround(train, reader)
    return kept


def _days_of(train: Record, notes: list[str]) -> Days | None:
    flagged = Days(day for field, days in _FLAGS.items() if train.pop(field, False) for day in days)
    if "days" in train:
        return train.pop("days")
    covered = {day for found in train.block.columns.values() for day in _FLAGS.get(found.column.field, ())}
    if len(covered) >= _FEWEST_FLAGS:
        return flagged
    if covered:
        notes.append(
            f"There are columns for {days_in_words(Days(covered))} alone, so they were not read as days of operation."
        )
    return None if train.has_column("day") else next(filter(None, map(days_in, train.headings)), None)


def _week(runs: list[tuple[Record, Days]], reader: Reader) -> list[Record]:
    if sum(len(days) for _, days in runs) > _MOST_TRAINS:
        reader.refuse(
            [Problem("day", f"A week is over the limit of {_MOST_TRAINS:,} trains.", "Set day to one, such as wed.")]
        )
    reader.notes.append(
        "The whole week was read, from Monday, with its day added to each train's name. For one day, "
        "set day to it, such as wed."
    )
    week = {}
    for day in range(7):
        for n, (train, days) in enumerate(runs):
            if day in days:
                week[n, day] = copy = train.clone()
                copy.update({part: [each.clone() for each in train[part]] for part in _PARTS if part in train})
                copy["day"] = train.get("day", 1) + day
    running = {(train.get("id"), day): train for (_, day), train in week.items()}
    leaves = {train.get("id"): _leaves(train) for train, _ in runs}
    for (_, day), train in week.items():
        if "id" in train:
            train["id"] = _on(train["id"], day)
        if (inbound := train.get("after", {}).get("train")) in leaves.keys() - {None}:
            # A train that leaves later in the day can only be yesterday's.
            its_day = day - (leaves[inbound] > _leaves(train))
            train["after"] = train["after"].clone()
            train["after"]["train"] = _on(inbound, its_day)
            if (inbound, its_day) not in running:
                _drop_turnaround(train, reader)
    return list(week.values())


def _on(name: str, day: int) -> str:
    return f"{name} {WEEKDAYS[day].title()}"


def _leaves(train: Record) -> int:
    first = train["calls"][0].get("departure") if train.get("calls") else train.get("earliest_departure")
    return seconds(first) if isinstance(first, str) else 0


def _drop_turnaround(train: Record, reader: Reader) -> None:
    inbound = train.pop("after")["train"]
    reader.notes.append(f"'{train.get('id')}' does not wait for '{inbound}', which is not among the trains read.")


def count_days(trains: list[Record], notes: list[str]) -> Iterator[Problem]:
    """Make every time of these trains and their stops a clock time from the first day's midnight."""
    dates = [value for train in trains for value in train.values() if isinstance(value, datetime)]
    first = datetime.combine(min(dates), datetime.min.time()) if dates else None
    if first:
        notes.append(f"Times count from the start of {first.date()}.")
    for train in trains:
        day, dated = train.pop("day", 1), train.pop("date", train.get("earliest_departure"))
        shift = timedelta(0)
        if first and isinstance(dated, datetime):
            shift = timedelta(days=(dated - first).days)
        elif first and dated is not None and "date" not in train.failed:
            yield Problem(train.place("date" if train.has_column("date") else _TIMES[0]), *_UNDATED)
        elif day not in range(1, 1001):
            yield Problem(train.place("day"), f"{day:g} is not a day number.", "Count days from 1.")
        else:
            shift = timedelta(days=day - 1)
            if day > 11 and train.has_column("day") and not train.has_column("days"):
                notes.append(
                    f"Days were counted from 1. If 12 is Monday and Tuesday, set {train.choice('day', 'Days')}."
                )
        for record in [train, *(each for part in _PARTS for each in train.get(part, []))]:
            yield from _shift(record, first, shift)


_UNDATED = ("It has no date, and other trains have one.", "Give every train a date, or none.")


def _shift(record: Record, first: datetime | None, shift: timedelta) -> Iterator[Problem]:
    for field in _TIMES:
        moment = record.get(field)
        if isinstance(moment, datetime) and first and moment >= first:
            record[field] = short_clock(round((moment - first).total_seconds()))
        elif isinstance(moment, datetime):
            record.failed.add(field)
            yield Problem(record.place(field), "Its date is not one on which its train runs.", "Correct the date.")
        elif moment is not None and shift:
            record[field] = short_clock(seconds(moment) + round(shift.total_seconds()))


def after(earlier: int, time: int) -> int:
    """A time that goes back by over half a day has passed midnight. One that goes back less is left to be queried."""
    return time + DAY_S * max(0, round((earlier - time - 1) / DAY_S))


def pass_midnight(train: Record, notes: list[str]) -> Iterator[Problem]:
    """Leaving at 23:30 and due at 01:10 would count as a day's delay, and a stop at 00:50 would bind nothing."""
    if not isinstance(train.get("earliest_departure"), str):
        return
    start = latest = seconds(train["earliest_departure"])
    on_the_way = [
        (stop, field)
        for stop in train.get("stops", [])
        for field in ("earliest_arrival", "latest_arrival", "earliest_departure")
    ]
    has_passed = False
    for record, field in [(train, "latest_departure"), *on_the_way, (train, "due")]:
        if not isinstance(record.get(field), str):
            continue
        time = seconds(record[field])
        if (time < start or has_passed) and (later := after(latest, time)) != time:
            record[field], time = short_clock(later), later
            has_passed |= field != "latest_departure"
            note_midnight(notes, f"{record.place(field)}, which is {record[field]}")
        if field != "latest_departure":
            latest = max(latest, time)
        if time >= start or field == "latest_departure":
            continue
        what = "The train is due" if field == "due" else "The stop is"
        message = f"{what} at {record[field]}, before it leaves at {train['earliest_departure']}."
        if field == "earliest_arrival":
            notes.append(f"The time in {record.place(field)} is before its train leaves. {AFTER_MIDNIGHT}")
        else:
            yield Problem(record.place(field), message, AFTER_MIDNIGHT)


def note_midnight(notes: list[str], example: str) -> None:
    if not any(note.startswith(_ROLLED[:30]) for note in notes):
        notes.append(_ROLLED.format(example))
