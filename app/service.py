"""What the parts of one process share: settings, database and broker."""

from app.jobs.broker import Broker
from app.settings import Settings
from app.storage.database import Database


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database_url, lease_s=settings.lease_s)
        self.broker = Broker(settings)

    def close(self) -> None:
        self.broker.close()
        self.database.close()
