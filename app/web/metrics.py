"""Prometheus metrics. Those of jobs and workers are read from the database, so only the API needs scraping."""

from collections.abc import Iterator
from datetime import UTC, datetime

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from app.service import Service
from app.settings import LANES
from app.storage import batches, jobs, schedules, tables, workers

_BUCKETS = (0.005, 0.025, 0.05, 0.1, 0.25, 1, 5, 30)


class Metrics(Collector):
    def __init__(self, service: Service) -> None:
        self.service = service
        self.registry = CollectorRegistry()
        self.registry.register(self)
        ProcessCollector(registry=self.registry)
        name, labels = "meetpass_http_request_duration_seconds", ["method", "route", "status"]
        self._requests = Histogram(name, "Time to answer.", labels, buckets=_BUCKETS, registry=self.registry)

    def observe(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests.labels(method, route, status).observe(seconds)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        with self.service.database.read() as connection:
            census, queues = jobs.census(connection), jobs.queues(connection)
            alive = workers.alive(connection, self.service.settings.lease_s)
            schedulers = workers.alive(connection, self.service.settings.silence_s, tables.schedulers)
            open_batches, failing = batches.count_open(connection), schedules.count_failing(connection)
        stored = GaugeMetricFamily("meetpass_jobs", "Stored jobs.", labels=["kind", "status"])
        for kind, status, count in census:
            stored.add_metric([kind, status], count)
        length = GaugeMetricFamily("meetpass_queue_length", "Queued jobs.", labels=["lane"])
        age = GaugeMetricFamily("meetpass_queue_age_seconds", "Age of the oldest queued job.", labels=["lane"])
        slots = GaugeMetricFamily("meetpass_worker_slots", "Slots of live workers.", labels=["lane"])
        for lane in LANES:
            queue = queues.get(lane)
            length.add_metric([lane], queue.length if queue else 0)
            age.add_metric([lane], (datetime.now(UTC) - queue.oldest).total_seconds() if queue else 0)
            slots.add_metric([lane], sum(getattr(worker, f"{lane}_slots") for worker in alive))
        yield from (stored, length, age, slots)
        yield GaugeMetricFamily("meetpass_workers", "Live workers.", len(alive))
        yield GaugeMetricFamily("meetpass_schedulers", "Live schedulers.", len(schedulers))
        yield GaugeMetricFamily("meetpass_open_batches", "Batches that no worker has taken.", open_batches)
        yield GaugeMetricFamily("meetpass_failing_schedules", "Schedules whose last firing or job failed.", failing)
        yield GaugeMetricFamily("meetpass_broker_up", "1 if reachable.", self.service.broker.lengths() is not None)
