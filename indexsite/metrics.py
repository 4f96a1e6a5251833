"""Prometheus metrics. All are read from the database, so every web process gives the same figures."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from django.conf import settings
from django.db.models import Count, Max, Min, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from governance.access.mail import undelivered
from governance.audit import clock
from governance.audit.models import Job
from governance.intraday.models import IndicativeLevel
from governance.marketdata.models import Batch
from governance.publication.models import Correction, Standing
from indexsite.health import readiness


@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    """Never public, since a late close names its index, which may be private."""
    if not settings.METRICS_TOKEN:
        raise Http404
    if not constant_time_compare(request.headers.get("Authorization", ""), f"Bearer {settings.METRICS_TOKEN}"):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(_Site()), content_type=CONTENT_TYPE_LATEST)


class _Site(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        parts = readiness()
        yield _gauges("up", "Whether this part of the site works.", "part", parts)
        if parts["database"]:
            yield from _closes()
            yield from _jobs()
            yield from _records()


def _closes() -> Iterator[GaugeMetricFamily]:
    late = dict(_late_closes())
    yield _gauge("late_closes", "Indices with a day that is past its cut-off and has no level.", len(late))
    yield _gauges("close_late_seconds", "How far past that cut-off each of them is.", "index", late)
    counts = dict(Standing.objects.values_list("state").annotate(Count("pk")))
    yield _gauges("indices", "Indices in each state.", "state", dict.fromkeys(Standing.State.values, 0) | counts)


def _late_closes() -> Iterator[tuple[str, float]]:
    """Workers write the standings, so one that nobody has looked at when it was due counts too."""
    now = clock.now()
    doubtful = Standing.objects.filter(~Q(obstacles=[]) | Q(next_look_at__lte=now), is_daily=True)
    for standing in doubtful.select_related("index__family").prefetch_related("index__family__versions"):
        close = standing.index.family.methodology().rules_on(standing.index.code, now.date()).close
        if standing.obstacles:
            day = date.fromisoformat(standing.obstacles[0]["day"])
        else:
            assert standing.next_look_at
            # The first day that closed once the look was due.
            day = close.last_closed_day(standing.next_look_at - timedelta(seconds=1)) + timedelta(days=1)
        if (cut_off := close.cut_off(day)) <= now:
            yield standing.index.code, (now - cut_off).total_seconds()


def _jobs() -> Iterator[GaugeMetricFamily]:
    now, jobs = clock.now(), Job.objects.order_by().values_list("name")
    queued, failed = jobs.filter(state=Job.State.QUEUED), jobs.filter(state=Job.State.FAILED)
    for name, text, found in [
        ("jobs_queued", "Jobs that wait for a worker.", queued),
        ("jobs_running", "Jobs that are running.", jobs.filter(state=Job.State.RUNNING)),
        ("jobs_failed", "Jobs that failed in the last hour.", failed.filter(finished_at__gt=now - timedelta(hours=1))),
    ]:
        yield _gauges(name, text, "name", dict(found.annotate(Count("pk"))))
    waits = {name: (now - first).total_seconds() for name, first in queued.annotate(Min("queued_at"))}
    yield _gauges("job_wait_seconds", "How long the oldest queued job has waited.", "name", waits)


def _records() -> Iterator[GaugeMetricFamily]:
    unsettled = Correction.objects.filter(state__in=Correction.UNSETTLED)
    yield _gauge("open_corrections", "Corrections that are not settled.", unsettled.count())
    yield _gauge("undelivered_mail", "Messages that were tried and have not gone out.", undelivered().count())
    if moment := Batch.objects.aggregate(last=Max("added_at"))["last"]:
        yield _gauge("last_batch_timestamp_seconds", "When data last came in.", moment.timestamp())
    if moment := IndicativeLevel.objects.aggregate(last=Max("at"))["last"]:
        yield _gauge("last_intraday_timestamp_seconds", "The time of the newest indicative level.", moment.timestamp())


def _gauge(name: str, text: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"indexsite_{name}", text, value)


def _gauges(name: str, text: str, label: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"indexsite_{name}", text, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
