"""Who may come in. It runs before routing and before the body is read, so a new route is closed by default."""

import ipaddress
from typing import Any
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.errors import Refusal
from app.service import Service
from app.storage import keys
from app.web.coalesce import Coalescer
from meetpass.problems import Problem

_PUBLIC = ("/healthz", "/readyz", "/docs", "/openapi.json", "/")
# Static files only. The page must load before a user can type a key into it.
_PUBLIC_FOLDERS = ("/docs/", "/page/")
_MAKE_A_KEY = "Make a key with `meetpass keys create` and send it as `Authorization: Bearer KEY`."


def is_public(path: str) -> bool:
    return path in _PUBLIC or path.startswith(_PUBLIC_FOLDERS)


def is_loopback(host: str | None) -> bool:
    try:
        address = ipaddress.ip_address(host or "")
    except ValueError:
        return (host or "").lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def _host_name(authority: str) -> str | None:
    try:
        parts = urlsplit(f"//{authority}")
    except ValueError:
        return None
    return parts.hostname if parts.netloc == authority and "@" not in authority else None


class Access:
    def __init__(self, app: ASGIApp, service: Service) -> None:
        self.app = app
        self.service = service
        self._locked = False  # once there is a key, there is no way back
        self._keys = Coalescer(self._load)

    def _load(self, digests: list[str]) -> dict[str, Any]:
        with self.service.database.read() as connection:
            self._locked = self._locked or keys.ever_made(connection)
            return keys.valid(connection, digests) if self._locked else {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            scope["state"]["owner"] = await self._admit(scope, Headers(scope=scope))
        await self.app(scope, receive, send)

    async def _admit(self, scope: Scope, headers: Headers) -> str:
        """The id of the caller's key, or "" if it needs none."""
        public = is_public(scope["path"])
        if public and (self._locked or not self._foreign(scope, headers)):
            return ""
        scheme, _, secret = headers.get("authorization", "").partition(" ")
        key = await self._keys.get(keys.digest(secret.strip() if scheme.lower() == "bearer" else ""))
        if not self._locked:
            if problem := self._foreign(scope, headers):
                raise Refusal(403, problem)
            return ""
        if public:
            return ""
        if key is None:
            message = "The key is unknown or revoked." if secret else "This service needs a key."
            raise Refusal(401, Problem("Authorization", message, _MAKE_A_KEY), headers={"WWW-Authenticate": "Bearer"})
        if key.read_only and scope["method"] not in ("GET", "HEAD"):
            raise Refusal(403, Problem("Authorization", "The key is read-only.", "Use a read-write key."))
        return key.id

    def _foreign(self, scope: Scope, headers: Headers) -> Problem | None:
        """With no keys, a web page in the user's own browser is the stranger to keep out."""
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not is_loopback((scope.get("client") or [None])[0]):
            return Problem("", "With no keys, this service answers only its own machine.", _MAKE_A_KEY)
        if not is_loopback(_host_name(host)):
            return Problem("Host", "With no keys, this service answers only to localhost.", _MAKE_A_KEY)
        allowed = (f"http://{host}", f"https://{host}", *self.service.settings.cors_origins)
        if origin is not None and (origin == "*" or origin.lower() not in allowed):
            return Problem("Origin", "Pages from that origin may not call.", "List it in MEETPASS_CORS_ORIGINS.")
        return None
