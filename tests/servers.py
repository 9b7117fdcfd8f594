"""Real processes for tests and benchmarks, each on a free loopback port of its own."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import psycopg
import redis

ROOT = Path(__file__).parents[1]
MEETPASS = [sys.executable, "-P", "-m", "app"]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition, seconds=60, every=0.05):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(every)
    return value


def environment(**settings):
    """Ours, without any Meetpass settings that the developer has."""
    clean = {name: value for name, value in os.environ.items() if not name.startswith("MEETPASS_")}
    return clean | {f"MEETPASS_{name.upper()}": str(value) for name, value in settings.items()}


def answers(url):
    try:
        return httpx.get(url, timeout=10, trust_env=False).status_code == 200
    except httpx.TransportError:
        return False


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Process:
    """A command in a process group of its own, with its output in a file."""

    def __init__(self, command, folder, env, cwd=None):
        self.log = Path(folder) / f"{uuid.uuid4().hex[:8]}.log"
        with self.log.open("wb") as log:
            streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            self.popen = subprocess.Popen(command, env=env, cwd=cwd or folder, start_new_session=True, **streams)
        self.pid = self.popen.pid

    def lines(self):
        """Its JSON log lines so far."""
        whole = self.log.read_text().split("\n")[:-1]
        return [json.loads(line) for line in whole if line.startswith("{")]

    def said(self, message, **fields):
        return [line for line in self.lines() if line["message"] == message and fields.items() <= line.items()]

    def wait_for(self, condition, seconds=240):
        def met():
            assert self.popen.poll() is None, self.log.read_text()
            return condition()

        return until(met, seconds)

    def family(self):
        return psutil.Process(self.pid).children(recursive=True)

    def signal_all(self, number):
        with suppress(ProcessLookupError):
            os.killpg(self.pid, number)

    def kill(self):
        self.signal_all(signal.SIGKILL)
        self.popen.wait()


def serve(folder, command=MEETPASS, port=None, **settings):
    """`meetpass serve` on the embedded default, ready for jobs."""
    port = port or free_port()
    env = environment(data_dir=Path(folder) / "data", **settings)
    process = Process([*command, "serve", "--port", str(port)], folder, env)
    process.port, process.url = port, f"http://127.0.0.1:{port}"
    try:
        process.wait_for(lambda: answers(f"{process.url}/readyz"))
    except BaseException:
        process.kill()
        raise
    return process


def postgres_folder():
    """Debian keeps the server's programs off the PATH."""
    found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)]
    return next((Path(path).resolve().parent for path in found if path), None)


def have_servers():
    return bool(postgres_folder() and shutil.which("redis-server"))


class Postgres:
    def __init__(self, durable=False):
        self.port, self.folder = free_port(), Path(tempfile.mkdtemp(prefix="meetpass-postgres-"))
        self.user = "postgres" if os.geteuid() == 0 else None  # it will not run as root
        if self.user:
            shutil.chown(self.folder, self.user)
        self._run("initdb", "--no-sync", "--auth=trust", "--username=meetpass", "--encoding=UTF8", "--locale=C")
        self.options = f"-p {self.port} -h 127.0.0.1 -k '' -c fsync={'on' if durable else 'off'}"
        self.start()

    def _run(self, program, *arguments, check=True):
        command = [postgres_folder() / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, user=self.user, cwd=self.folder, check=check, stdout=subprocess.DEVNULL)

    def start(self):
        if not (self.folder / "data" / "postmaster.pid").exists():
            self._run("pg_ctl", "start", "-w", "-o", self.options, "-l", self.folder / "log")

    def stop(self):
        """As in a crash: connections are cut, and the next start replays the log."""
        self._run("pg_ctl", "stop", "-w", "-m", "immediate", check=False)

    def set_read_only(self, on):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"ALTER SYSTEM SET default_transaction_read_only = {on}")
            connection.execute("SELECT pg_reload_conf()")

    def url(self, name):
        return f"postgresql://meetpass@127.0.0.1:{self.port}/{name}"

    def new_database(self):
        name = f"run_{uuid.uuid4().hex[:12]}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def close(self):
        self.stop()
        shutil.rmtree(self.folder)


class PgBouncer:
    """In transaction mode, with one connection to the server, which all its clients must share."""

    PROGRAM = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")

    def __init__(self, postgres):
        self.port, settings = free_port(), postgres.folder / "pgbouncer.ini"
        settings.write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port} user=meetpass\n"
            "[pgbouncer]\nlisten_addr = 127.0.0.1\n"
            f"listen_port = {self.port}\nunix_socket_dir =\nauth_type = any\npool_mode = transaction\n"
            "default_pool_size = 1\n"
        )
        user = ["--user", postgres.user] if postgres.user else []
        self.process = Process([self.PROGRAM, *user, settings], postgres.folder, os.environ)
        self.process.wait_for(lambda: "process up" in self.process.log.read_text())

    def close(self):
        self.process.kill()


class Redis:
    def __init__(self, *options):
        self.options = options
        self.port, self.folder = free_port(), tempfile.mkdtemp(prefix="meetpass-redis-")
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url)
        self.process = None
        self.start()

    def start(self):
        if self.process:
            return self.process.signal_all(signal.SIGCONT)
        command = ["redis-server", "--port", str(self.port), "--bind", "127.0.0.1", "--save", "", *self.options]
        self.process = Process(command, self.folder, os.environ)
        self.process.wait_for(lambda: "Ready to accept connections" in self.process.log.read_text())

    def stop(self):
        if self.process:
            self.process.kill()
        self.process = None

    def close(self):
        self.stop()
        shutil.rmtree(self.folder)


class Stack:
    """The service's parts as separate processes, on a database and a queue of their own."""

    def __init__(self, folder, postgres, redis, command=MEETPASS, **settings):
        self.folder, self.command, self.processes = folder, command, []
        urls = {"database_url": postgres.new_database(), "broker_url": redis.url}
        self.settings = urls | {"queue": f"run-{uuid.uuid4().hex[:12]}", "port": free_port()} | settings
        self.url = f"http://127.0.0.1:{self.settings['port']}"
        self.client = httpx.Client(base_url=self.url, timeout=120, trust_env=False)

    def start(self, *arguments, **settings):
        process = Process([*self.command, *arguments], self.folder, environment(**self.settings | settings))
        self.processes.append(process)
        return process

    def migrate(self):
        process = self.start("migrate")
        assert process.popen.wait() == 0, process.log.read_text()

    def api(self, **settings):
        process = self.start("api", **settings)
        process.wait_for(lambda: answers(f"{self.url}/healthz"))
        return process

    def workers(self, count=1, **settings):
        started = [self.start("worker", **settings) for _ in range(count)]
        for process in started:
            process.wait_for(lambda process=process: process.said("worker started"))
        return started

    def sql(self, statement, *values):
        with psycopg.connect(self.settings["database_url"], autocommit=True) as connection:
            cursor = connection.execute(statement, values or None)
            return cursor.fetchall() if cursor.description else None

    def close(self):
        self.client.close()
        for process in self.processes:
            process.kill()
