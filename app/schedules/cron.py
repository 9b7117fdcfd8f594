"""When a schedule fires next, and what time it is for its traffic."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

from cronsim import CronSim

from meetpass.railway.clock import clock

DAY_S = 86_400


def present() -> datetime:
    return datetime.now(UTC)


def next_firing(cron: str, time_zone: str, after: datetime) -> datetime | None:
    """As in Debian's cron, a set time of day fires once on the days that the clocks change."""
    times = (time.astimezone(UTC) for time in CronSim(cron, after.astimezone(ZoneInfo(time_zone))))
    # In the hour that comes twice, CronSim may offer a time from the first pass.
    return next((time for time in times if time > after), None)


def traffic_time(time: datetime, time_zone: str, first_day: date) -> str | None:
    """What the clock on the wall says, with hours that run on from the first day's midnight. None before that day.

    When the clocks go back, it stands still until they have caught up.
    """
    zone = ZoneInfo(time_zone)
    while (local := time.astimezone(zone)).fold:
        time = time.replace(second=0) + timedelta(minutes=1)
    days = (local.date() - first_day).days
    return clock(days * DAY_S + local.hour * 3600 + local.minute * 60 + local.second) if days >= 0 else None
