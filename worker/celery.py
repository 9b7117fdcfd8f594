"""For Celery's own commands, such as `celery -A worker inspect active`. Start workers with `meetpass worker`."""

from app.jobs.broker import celery_app
from app.settings import Settings

app = celery_app(Settings())
