"""`meetpass serve`: the API, a worker and a scheduler together."""

import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.commands.parts import CANNOT_START, SCHEDULER, Host, Port, stop_signal

if TYPE_CHECKING:
    from app.service import Service

log = logging.getLogger(__name__)
# The port opens when the worker is warm, so that the first job waits for nothing. Only a first compile takes longer.
_WARM_WAIT_S = 20


class _Worker(threading.Thread):
    """Keeps a `meetpass worker` running. It is a process of its own, so that the API loads no solver."""

    def __init__(self, service: "Service", stop: threading.Event) -> None:
        super().__init__()
        self.service, self.stop, self.was_warm = service, stop, False
        self.failed = False
        self.process = self._spawn()

    def _spawn(self) -> "subprocess.Popen[bytes]":
        command = [sys.executable, "-P", "-m", "app", "worker", "--parent", str(os.getpid())]
        return subprocess.Popen(command, stdin=subprocess.DEVNULL)

    def run(self) -> None:
        while not self.stop.wait(0.5):
            if self.process.poll() is not None and not self.stop.wait(1):
                if self.process.returncode in (CANNOT_START, 2):  # 2 is for bad settings
                    self.failed = True
                    os.kill(os.getpid(), signal.SIGTERM)
                    return
                log.error("worker ended; starting another", extra={"exit_code": self.process.returncode})
                self.process = self._spawn()
        self.process.terminate()
        try:
            self.process.wait(self.service.settings.stop_grace_s + 10)
        except subprocess.TimeoutExpired:
            self.process.kill()

    def warm(self) -> bool:
        from app.storage import workers

        if not self.was_warm:
            with self.service.database.read() as connection:
                names = [worker.name for worker in workers.alive(connection, self.service.settings.lease_s)]
            self.was_warm = f"{socket.gethostname()}:{self.process.pid}" in names
        return self.was_warm


def serve(
    host: Host = None,
    port: Port = None,
    example: Annotated[bool, typer.Option("--example", help="Solve an example, and say where its result is.")] = False,
    first_key: Annotated[bool, typer.Option("--first-key", help="If there is no key yet, make and print one.")] = False,
) -> None:
    """Run the API, a worker and a scheduler together. With no settings, on SQLite in MEETPASS_DATA_DIR."""
    from app.commands import listen, startup

    started, stop = time.monotonic(), stop_signal()
    service = startup.open_part(host=host, port=port)
    with startup.needing_database():
        service.database.migrate()
        if first_key:
            _make_first_key(service)
    service.broker.prepare()
    listener = listen.bind(service)
    print("Loading the solvers. The first time, they are compiled, which can take a minute.", flush=True)
    worker = _Worker(service, stop)
    threads = [worker, threading.Thread(target=resolve_name(SCHEDULER), args=(service, stop))]
    try:
        for thread in threads:
            thread.start()
        server = listen.make_server(service, worker.warm)
        with startup.needing_database():
            while not worker.warm() and time.monotonic() < started + _WARM_WAIT_S and not stop.wait(0.05):
                pass
        if not stop.is_set():
            listener.listen()
            _announce(service, warm=worker.was_warm)
            if example:
                threading.Thread(target=_solve_example, args=(service,), daemon=True).start()
            server.run([listener])
    finally:
        stop.set()
        for thread in threads:
            thread.join()
        service.close()
    if worker.failed:
        print("The worker cannot start, so the service has stopped. The lines above say why.", file=sys.stderr)
        raise typer.Exit(1)


def _make_first_key(service: "Service") -> None:
    from app.storage import keys
    from app.storage.database import take_turn

    with service.database.write() as connection:
        take_turn(connection, "first key")
        if keys.ever_made(connection):
            return
        _, secret = keys.create(connection, "first")
    print(f"The first key is below. Keep it now: only its hash is stored.\n{secret}", flush=True)


def _address(service: "Service") -> str:
    host = service.settings.host
    return f"http://{f'[{host}]' if ':' in host else host}:{service.settings.port}"


def _solve_example(service: "Service") -> None:
    from app.jobs.submission import submit
    from app.storage import jobs
    from meetpass.studies import STUDIES

    study = STUDIES["dispatch"]
    job: Any = submit(service, study.example(), owner="", request_id="example", idempotency_key=None)
    while job["status"] in jobs.UNFINISHED:
        time.sleep(0.1)
        with service.database.read() as connection:
            job = jobs.get(connection, job["id"])
    url = f"{_address(service)}/v1/jobs/{job['id']}"
    if job["status"] != "succeeded":
        print(f"The example {study.example_name} has {job['status']} for its status: see {url}", flush=True)
        return
    print(f"Solved the example {study.example_name}: {job['outcome']['status']}.")
    print(f"  Page:         {_address(service)}/#/jobs/{job['id']}")
    print(f"  Result:       {url}/result\n  String chart: {url}/charts/string.svg", flush=True)


def _announce(service: "Service", *, warm: bool) -> None:
    settings, address = service.settings, _address(service)
    data = "in Postgres" if service.database.postgres else f"in {settings.data_dir}"
    print(f"Meetpass is serving {address} (API docs at /docs), with its data {data}. Ctrl-C stops it.", flush=True)
    if not warm:
        print("The solvers are not ready yet, so jobs wait until /readyz answers 200.", flush=True)
