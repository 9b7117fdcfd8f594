"""The parts of the service, one command each."""

import signal
import socket
import threading
from pkgutil import resolve_name
from typing import Annotated, Literal

import typer

Host = Annotated[str | None, typer.Option(help="By default 127.0.0.1. Any other address needs a key.")]
Port = Annotated[int | None, typer.Option(min=1, max=65_535, help="By default 8000.")]
# `worker` imports `app`, never the reverse, so its two entry points are looked up by name.
WORKER, SCHEDULER = "worker.main:run_worker", "worker.scheduler:keep_time"
# The exit code of a worker whose solvers do not load.
CANNOT_START = 3


def stop_signal() -> threading.Event:
    """Set by Ctrl-C or SIGTERM."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        # From another thread: the main one may hold the event's lock when the signal comes.
        signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
    return stop


def api(host: Host = None, port: Port = None) -> None:
    """Serve the HTTP API."""
    from app.commands import listen, startup

    service = startup.open_part(host=host, port=port)
    startup.check_tables(service)
    listener, server = listen.bind(service), listen.make_server(service)
    stop_signal()  # uvicorn raises the signal again once it has stopped, which would make the exit code a failure
    server.run([listener])
    service.close()


def worker(parent: Annotated[int | None, typer.Option(hidden=True)] = None) -> None:
    """Run jobs. On Ctrl-C or SIGTERM, running jobs go back to the queue with their best plan."""
    from app.commands import startup

    service = startup.open_part()
    startup.check_tables(service)
    raise typer.Exit(resolve_name(WORKER)(service, parent))


def scheduler() -> None:
    """Fire schedules, recover lost jobs and delete old ones. Several may run at once."""
    from app.commands import startup

    service = startup.open_part()
    startup.check_tables(service)
    resolve_name(SCHEDULER)(service, stop_signal())


def migrate() -> None:
    """Create or upgrade the database's tables."""
    from app.commands import startup

    service = startup.open_part()
    with startup.needing_database():
        service.database.migrate()
    service.broker.prepare()
    print("The database is up to date.")


def health(part: Literal["worker", "scheduler"]) -> None:
    """Exit with 0 if such a part on this machine has checked in lately. It is for a container's health check."""
    from app.commands import startup
    from app.storage import tables, workers

    service, table = startup.open_service(), tables.workers if part == "worker" else tables.schedulers
    with startup.needing_database(), service.database.read() as connection:
        names = [row.name for row in workers.alive(connection, service.settings.silence_s, table)]
    if not any(name.startswith(f"{socket.gethostname()}:") for name in names):
        print(f"No {part} on this machine has checked in for {service.settings.silence_s:g} s.")
        raise typer.Exit(1)


def warm_up() -> None:
    """Compile the solvers now, so that the first start is quick."""
    from app.warm import warm_all

    raise typer.Exit(0 if warm_all() else 1)
