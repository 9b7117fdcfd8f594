"""How frozen/ was made. It runs on a checkout of the release, commit 418229f, and on nothing later:

cd RELEASE && PYTHONPATH=. python -P PATH/TO/record.py
"""

import json
import lzma
import re
import secrets
import sqlite3
import subprocess
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from unittest.mock import patch

FROZEN = Path(__file__).parent / "frozen"
KEYS = ("portal", "wallboard", "revoked")
LINE = {
    "name": "Tromsø line",
    "units": "imperial",
    "locations": [
        {"id": "West", "position": 0, "yard": True},
        {"id": "Mill", "position": 20, "sidings": [{"length": 8000}]},
        {"id": "Ford", "position": 32},
        {"id": "East", "position": 60, "yard": True},
    ],
    "rules": {"headway_min": 3},
}
TYPES = [
    {"id": "freight", "max_speed": 40, "length": 6000, "delay_cost_per_hour": 1400, "stop_loss_min": 4},
    {"id": "passenger", "max_speed": 70, "length": 600, "delay_cost_per_hour": 3000},
]
ENDS = [{"type": "freight", "origin": a, "destination": b} for a, b in (("West", "East"), ("East", "West"))]
LISTED = [end | {"id": f"F{n}", "earliest_departure": "06:00"} for n, end in enumerate(ENDS)]
TRAINS = {"units": "imperial", "train_types": TYPES, "trains": LISTED}
RANDOM = {"units": "imperial", "train_types": TYPES[:1], "patterns": [end | {"trains_per_day": 3} for end in ENDS]}
BRIEF = {"days": 2, "replications": 2}
RIDERS = {
    "type": "passenger",
    "stations": ["West", "East"],
    "trains_each_way": 1,
    "demand": [[0, 300], [260, 0]],
    "preferred_departures": {"start": "06:00", "interval_min": 60, "weights": [2, 5, 1]},
    "early_cost_per_hour": 40,
    "late_cost_per_hour": 60,
}
FREIGHT = {"departure_delay_cost_per_hour": 34, "enroute_delay_cost_per_hour": 50, "lost_demand_cost_per_distance": 9}
DELAYS = [{"trains_per_day": n, "type": "freight", "delay_per_100": n * n / 8 + n % 3} for n in range(8, 32, 4)]
SITES = {"siding_length": 8000, "min_spacing": 8, "cost_zones": [{"start": 0, "end": 60, "cost": 1e6}]}
PROJECT = {"id": "ford", "location": "Ford", "action": "build", "length": 8000, "cost": 1e6}
STUDIES = {
    "dispatch": (TRAINS, {}),
    "siding-location": (TRAINS, SITES | {"budgets": [0, 1e6]}),
    "project-selection": (TRAINS, {"projects": [PROJECT]}),
    "timetable": (TRAINS, {"start": "06:00", "end": "12:00", "passenger": RIDERS, "freight": FREIGHT}),
    "meet-delay": (None, {"units": "imperial", "train": {"consist": "long"}, "speeds": [30, 40]}),
    "simulation": (RANDOM, BRIEF),
    "delay-fit": (None, {"response": "delay_per_100", "numeric": ["trains_per_day"], "observations": DELAYS}),
    "capacity": (None, {"levels_of_service": [{"type": "freight", "max_delay_per_100": 60}], "observations": DELAYS}),
    "expansion-comparison": (
        RANDOM,
        BRIEF | {"strategies": ["centre-out"], "second_track_percents": [8], "reliability_replications": 2},
    ),
    "conflict-screening": (RANDOM, BRIEF),
}


def request(kind, **more):
    traffic, options = STUDIES[kind]
    documents = {"corridor": LINE, "traffic": traffic} if traffic else {}
    return {"kind": kind, **documents, "options": options | more, "solver": {"time_limit_s": 10}}


def fill(api, service):
    from worker.gauge import Gauge

    from app.storage import batches, claims
    from worker.attempt import Attempt
    from worker.sharing import SharingControl
    from worker.slot import Slot

    slot = Slot(service.settings, "short", "recorder", Gauge())
    slot.cores = 1

    def post(path, body=None, **headers):
        reply = api.post(path, json=body, headers=headers)
        assert reply.is_success, reply.text
        return reply.json()["id"]

    def run(path, body=None, **headers):
        job_id = post(path, body, **headers)
        slot.work()
        return job_id

    ids = {"corridor_id": post("/v1/corridors", LINE | {"name": "Draft"}), "traffic_id": post("/v1/traffic", TRAINS)}
    api.put(f"/v1/corridors/{ids['corridor_id']}", json=LINE).raise_for_status()
    for kind in STUDIES:
        run("/v1/jobs", request(kind), **{"Idempotency-Key": kind})
    dispatch = {"kind": "dispatch", **ids, "solver": {"time_limit_s": 10}}
    nightly = post("/v1/schedules", {"name": "nightly", "cron": "30 2 * * *", "request": dispatch})
    planned = run(f"/v1/schedules/{nightly}/run")
    clash = {"now": "06:20", "reports": [{"train": "F0", "position": 50}, {"train": "F1", "position": 55}]}
    run("/v1/jobs", dispatch | {"previous_job_id": planned, "options": clash})  # fails
    late = {"now": "06:20", "reports": [{"train": "F0", "position": 8}]}
    live = {"name": "live", "cron": "*/15 * * * *", "time_zone": "Europe/Oslo", "first_day": "2099-01-01"}
    live_id = post("/v1/schedules", live | {"paused": True, "request": dispatch | {"options": late}})
    run(f"/v1/schedules/{live_id}/run")
    post(f"/v1/jobs/{post('/v1/jobs', dispatch)}/cancel")

    def offer_and_die(control, function, _, work):
        control._ask(batches.offer, control._job, function, work)
        raise InterruptedError

    post("/v1/jobs", request("simulation", days=30, replications=60))
    with service.database.write() as connection:
        job = claims.take(connection, "short", "recorder")
    with patch.object(SharingControl, "_share", offer_and_die), suppress(InterruptedError):
        Attempt(slot, job)._solve()
    post("/v1/jobs", dispatch)  # stays queued
    slot.service.close()


def addresses(api):
    for listing in ("/v1/corridors", "/v1/traffic", "/v1/schedules", "/v1/jobs"):
        yield listing
        for item in api.get(listing).json()["items"]:
            yield (url := f"{listing}/{item['id']}")
            yield from (f"{url}?revision={n + 1}" for n in range(item.get("revision", 0)))
            if listing == "/v1/jobs":
                yield from (f"{url}/request", f"{url}/progress")
            if item.get("status") == "succeeded":
                yield f"{url}/result"
                yield from (f"{url}/charts/{name}.json" for name in item["outcome"]["charts"])


def record(folder, **settings):
    """Fill a database, and give what the release answers about it."""
    from app.api import create_app
    from fastapi.testclient import TestClient

    from app.service import Service
    from app.settings import Settings
    from app.storage import keys

    with closing(Service(Settings(data_dir=folder, **settings))) as service:
        service.database.migrate()
        service.broker.prepare()
        with service.database.write() as connection, patch.object(secrets, "token_urlsafe", side_effect=KEYS):
            made = [keys.create(connection, name, read_only=name == "wallboard") for name in KEYS]
            keys.revoke(connection, made[-1][0])
        with TestClient(create_app(service), headers={"Authorization": "Bearer mp_portal"}) as api:
            fill(api, service)
            keep("openapi.json", api.get("/openapi.json").content)
            return {url: api.get(url).raise_for_status().json() for url in addresses(api)}


def keep(name, content):
    (FROZEN / f"{name}.xz").write_bytes(lzma.compress(content, preset=9))


def main():
    from meetpass.studies import STUDIES as KINDS
    from tests.servers import Postgres, postgres_folder

    for study in KINDS.values():
        study.warm_up()
    with tempfile.TemporaryDirectory() as folder, closing(Postgres()) as postgres:
        url = postgres.new_database()
        replies = {"sqlite": record(folder), "postgres": record(folder, database_url=url)}
        with closing(sqlite3.connect(Path(folder, "meetpass.db"))) as database:
            database.execute("VACUUM")
        keep("meetpass.db", Path(folder, "meetpass.db").read_bytes())
        dump = subprocess.check_output([postgres_folder() / "pg_dump", "--inserts", "--no-owner", url])
        keep("postgres.sql", re.sub(rb"(?m)^\\(un)?restrict .*$", b"", dump))  # those lines are for psql alone
        keep("replies.json", json.dumps(replies).encode())


if __name__ == "__main__":
    main()
