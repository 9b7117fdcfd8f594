"""Headers that make a write safe to repeat or to race: Idempotency-Key and If-Match."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Header, Request
from sqlalchemy import Connection

from app.errors import Refusal
from app.jobs.submission import body_digest, key_reused
from app.storage import receipts
from app.storage.database import take_turn
from meetpass.problems import Problem

_ONCE = "Sending the same request with the same key again gives the first reply, and stores nothing more."
IdempotencyKey = Annotated[str | None, Header(alias="Idempotency-Key", max_length=255, description=_ONCE)]
IfMatch = Annotated[str | None, Header(alias="If-Match", description="An ETag. 412 if it has changed since.")]


@dataclass(frozen=True)
class _Once:
    owner: str
    path: str
    key: str | None

    def __call__(self, connection: Connection, body: Any, store: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        """The reply that `store` gives, or gave when this key was first used."""
        if not self.key:
            return store()
        take_turn(connection, f"once {self.owner} {self.path} {self.key}")
        digest = body_digest(body)
        if receipt := receipts.get(connection, self.owner, self.path, self.key):
            if receipt.body_digest != digest:
                raise key_reused("It was used for a different request.")
            return receipt.reply
        reply = store()
        receipts.keep(connection, owner=self.owner, path=self.path, key=self.key, body_digest=digest, reply=reply)
        return reply


async def _once(request: Request, key: IdempotencyKey = None) -> _Once:
    return _Once(request.state.owner, request.url.path, key)


Once = Annotated[_Once, Depends(_once)]


def etag(version: object) -> str:
    return f'"{version}"'


def require_match(if_match: str | None, version: object) -> None:
    # A proxy that compresses a reply marks its tag as weak, though it names the same version.
    given = {tag.strip().removeprefix("W/").strip('"') for tag in ("*" if if_match is None else if_match).split(",")}
    if not given & {"*", str(version)}:
        problem = Problem("If-Match", f"It has changed: its ETag is now {etag(version)}.", "Get it, and change that.")
        raise Refusal(412, problem)
