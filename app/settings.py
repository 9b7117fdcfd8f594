"""Every setting, read from `MEETPASS_*` environment variables. docs/operations.md explains them."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import parse_qs, urlsplit

from pydantic import Field, PositiveFloat, PositiveInt, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

Lane = Literal["short", "long", "replan"]
LANES: tuple[Lane, ...] = ("short", "long", "replan")
_CHECKING = ("required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE")


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="MEETPASS_", env_ignore_empty=True, allow_inf_nan=False)

    data_dir: Path = Path(".meetpass")
    database_url: str = Field("", repr=False)
    broker_url: str = Field("", repr=False)
    queue: str = Field("meetpass", pattern=r"^[\w.-]{1,100}$")

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=1, le=65_535)
    cors_origins: Annotated[list[str], NoDecode] = []

    max_body_mb: PositiveFloat = 32
    max_time_limit_s: PositiveFloat = 86_400
    max_queued_jobs: PositiveInt = 5000
    job_memory_mb: PositiveInt = 8192

    long_slots: int = Field(1, ge=0)
    short_slots: int = Field(2, ge=0)
    replan_slots: int = Field(2, ge=0)
    short_job_s: PositiveFloat = 10
    cores: PositiveInt | None = None

    lease_s: float = Field(20, ge=2)
    sweep_s: PositiveFloat = 2
    max_attempts: PositiveInt = 3
    retry_s: float = Field(2, ge=0, le=300)
    stop_grace_s: PositiveFloat = 8
    overrun_s: PositiveFloat = 60
    retention_days: float = Field(90, ge=0, le=36_500)
    revision_days: float = Field(0, ge=0, le=36_500)

    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("log_level", mode="before")
    @classmethod
    def _any_case(cls, level: Any) -> Any:
        return level.lower() if isinstance(level, str) else level

    @field_validator("cors_origins", mode="before")
    @classmethod
    def _listed(cls, origins: Any) -> Any:
        if isinstance(origins, str):
            origins = json.loads(origins) if origins.startswith("[") else origins.split(",")
        return [origin.strip().rstrip("/").lower() for origin in origins if origin.strip()]

    @field_validator("database_url")
    @classmethod
    def _known_database(cls, url: str) -> str:
        scheme, _, rest = url.partition("://")
        if scheme in ("postgres", "postgresql", "postgresql+psycopg"):
            return f"postgresql+psycopg://{rest}"
        if url and scheme != "sqlite":
            raise ValueError("Write postgresql://user:password@host/database, or leave it unset for SQLite")
        return url

    @field_validator("broker_url")
    @classmethod
    def _known_broker(cls, url: str) -> str:
        if url and url.partition("://")[0] not in ("redis", "rediss", "redis+socket", "sqla+sqlite"):
            raise ValueError("Write redis://:password@host:6379/0, or leave it unset for SQLite")
        checking = parse_qs(urlsplit(url).query).get("ssl_cert_reqs")
        # With none, or with a word that it does not know, kombu would take any certificate.
        if url.startswith("rediss:") and not checking:
            url += f"{'&' if '?' in url else '?'}ssl_cert_reqs=required"
        elif checking and checking[-1] not in _CHECKING:
            raise ValueError("Write ssl_cert_reqs=required, optional or none")
        return url

    @model_validator(mode="after")
    def _embedded_by_default(self) -> Self:
        self.data_dir = self.data_dir.expanduser().absolute()
        self.database_url = self.database_url or f"sqlite:///{self.data_dir / 'meetpass.db'}"
        self.broker_url = self.broker_url or f"sqla+sqlite:///{self.data_dir / 'broker.db'}"
        return self

    def slots(self) -> dict[Lane, int]:
        return {lane: getattr(self, f"{lane}_slots") for lane in LANES}

    @property
    def silence_s(self) -> float:
        """A worker or scheduler that has not checked in for this long is taken to be dead."""
        return max(self.lease_s, 3 * self.sweep_s)
