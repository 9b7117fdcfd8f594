"""The batches of a large design, which any worker may run. A batch is known by a digest of its work."""

import hashlib
from collections.abc import Collection, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Row, delete, func, insert, select, update

import meetpass
from app.storage.tables import batches, jobs

_WANTED = (batches.c.state == "open") & (jobs.c.status == "running") & ~jobs.c.cancel_requested


@cache
def code() -> str:
    """A digest of the library. Another release may name its functions otherwise, or give other answers."""
    sources = sorted(Path(meetpass.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def offer(connection: Connection, job: Row[Any], function: str, work: Mapping[str, str]) -> None:
    """Open these batches, in place of any that the job had."""
    own = select(jobs.c.id).where(jobs.c.id == job.id, jobs.c.claim == job.claim)
    if connection.scalar(own.with_for_update()) is None:
        return
    withdraw(connection, job)
    shared = {"job_id": job.id, "function": function, "state": "open", "code": code()}
    rows = [{"digest": digest, "place": place, "batch": work[digest]} for place, digest in enumerate(work)]
    connection.execute(insert(batches), [row | shared for row in rows])


def withdraw(connection: Connection, job: Row[Any]) -> None:
    own = select(jobs.c.id).where(jobs.c.id == job.id, jobs.c.claim == job.claim)
    connection.execute(delete(batches).where(batches.c.job_id.in_(own)))


def take(connection: Connection, job_id: str | None = None) -> Row[Any] | None:
    """An open batch of that job, or of any, that was made for this code."""
    query = select(batches).join(jobs).where(_WANTED, batches.c.code == code()).order_by(batches.c.place).limit(1)
    if job_id:
        query = query.where(batches.c.job_id == job_id)
    if row := connection.execute(query.with_for_update(of=batches, skip_locked=True)).first():
        connection.execute(update(batches).filter_by(job_id=row.job_id, digest=row.digest).values(state="taken"))
    return row


def answer(connection: Connection, job_id: str, digest: str, text: str) -> None:
    done = update(batches).filter_by(job_id=job_id, digest=digest)
    connection.execute(done.values(state="done", answer=text, batch=""))


def answers(connection: Connection, job_id: str, wanted: Collection[str]) -> dict[str, str]:
    done = connection.scalars(select(batches.c.digest).filter_by(job_id=job_id, state="done"))
    fresh = [digest for digest in done if digest in wanted][:500]
    query = select(batches.c.digest, batches.c.answer).where(batches.c.job_id == job_id, batches.c.digest.in_(fresh))
    return {row.digest: row.answer for row in connection.execute(query)} if fresh else {}


def count_open(connection: Connection) -> int:
    return connection.scalar(select(func.count()).select_from(batches.join(jobs)).where(_WANTED)) or 0
