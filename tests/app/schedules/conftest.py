from datetime import UTC, datetime, timedelta

import pytest

from meetpass.railway.clock import seconds
from meetpass.studies import STUDIES
from tests.app.jobs import get, stored

FIRST_DAY = datetime(2031, 3, 4, tzinfo=UTC)


class Live:
    """A schedule with a first day, on a clock that the test sets."""

    def __init__(self, client, work):
        self.client, self.work, self.time = client, work, FIRST_DAY

    def create(self, request, **fields):
        request = stored(self.client, request) | {"solver": {"time_limit_s": 60}}
        self.definition = {"cron": "0 0 29 2 *", "first_day": "2031-03-04", "request": request} | fields
        self.url = self.client.post("/v1/schedules", json=self.definition).raise_for_status().headers["Location"]
        return self

    def change(self, **fields):
        self.definition |= fields
        return self.client.put(self.url, json=self.definition)

    def at(self, clock):
        self.time = FIRST_DAY + timedelta(seconds=seconds(clock))
        return self

    def report(self, *reports, **headers):
        return self.client.post(f"{self.url}/reports", json={"reports": reports}, headers=headers)

    def fire(self):
        """Gives the job's request."""
        reply = self.client.post(f"{self.url}/run")
        assert reply.status_code == 202, reply.text
        self.work()
        self.job = get(self.client, reply.json()["id"])
        return self.client.get(f"/v1/jobs/{self.job['id']}/request").json()

    def result(self):
        assert self.job["status"] == "succeeded", self.job["error"]
        return self.client.get(f"{self.url}/result").json()


@pytest.fixture
def live(client, work, monkeypatch):
    STUDIES["dispatch"].warm_up()
    schedule = Live(client, work)
    monkeypatch.setattr("app.schedules.cron.present", lambda: schedule.time)
    return schedule
