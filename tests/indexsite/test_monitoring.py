"""Readiness, metrics and logs."""

import json
from datetime import timedelta

import pytest
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from governance.audit.models import Job
from tests.support import indices
from tests.support.site import wait_until


@pytest.fixture
def scrape(client, settings):
    settings.METRICS_TOKEN = "a token"

    def read():
        text = client.get("/metrics", headers={"Authorization": "Bearer a token"}).text
        samples = (sample for family in text_string_to_metric_families(text) for sample in family.samples)
        return {
            " ".join([name.removeprefix("indexsite_"), *labels.values()]): value for name, labels, value, *_ in samples
        }

    return read


def test_readiness_names_the_parts_that_are_down(client, tick, move_clock):
    def down():
        answer = client.get("/readyz")
        return answer.status_code, [part for part, is_up in answer.json().items() if not is_up]

    assert down() == (503, ["worker", "scheduler"])
    tick("2024-01-13T12:00Z")
    assert down() == (200, [])
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(minutes=1))
    assert down() == (503, ["worker"])
    move_clock("2024-01-13T12:01Z")
    assert down() == (503, ["worker", "scheduler"])


def test_metrics_are_never_public(client, settings, cast):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = "a token"
    client.force_login(cast.client)
    assert client.get("/metrics").status_code == 401
    assert client.get("/metrics", headers={"Authorization": "Bearer another"}).status_code == 401


def test_a_close_is_late_from_its_cut_off_until_it_is_published(pair, tick, scrape):
    tick("2024-01-16T09:00Z")
    tick("2024-01-16T11:00Z")
    assert scrape()["late_closes"] == 0  # Neither the weekend nor Monday's holiday has a level.
    tick("2024-01-17T09:59Z")
    assert (scrape()["late_closes"], scrape()["indices waiting"]) == (0, 2)
    indices.load_closes("2024-01-16", AAA=540, BBB=27)  # held for a check
    tick("2024-01-17T11:00Z")
    late = scrape()
    assert late["late_closes"] == 2
    assert late["close_late_seconds PAIR"] == pytest.approx(3600, abs=30)
    indices.load_closes("2024-01-16", AAA=54)
    tick("2024-01-17T11:05Z")
    assert (scrape()["late_closes"], scrape()["indices published"]) == (0, 2)


def test_a_close_is_late_even_if_no_worker_is_there_to_say_so(pair, tick, move_clock, scrape):
    tick("2024-01-16T12:00Z")
    indices.load_closes("2024-01-16", AAA=54, BBB=27)
    move_clock("2024-01-17T09:00Z")
    assert scrape()["late_closes"] == 0
    move_clock("2024-01-17T12:00Z")
    late = scrape()
    assert (late["late_closes"], late["up scheduler"], late["jobs_queued publication.wake_all"]) == (2, 0, 1)
    assert late["job_wait_seconds publication.wake_all"] == pytest.approx(24 * 3600, abs=30)


def test_parts_start_separately_and_log_json(site):
    site.environment["INDEXSITE_LOG_FORMAT"] = "json"
    assert "indexsite migrate" in site.run("worker").stderr
    site.run("migrate")
    site.start("web")
    assert site.status_of("/readyz") == 503
    site.launch("scheduler")
    site.launch("worker", "--queues", "daily")
    wait_until(lambda: site.status_of("/readyz") == 200, "readiness")

    site.shell("from governance.audit.background import enqueue; enqueue('publication.wake_all')")
    [log] = site.log.parent.glob("worker-*.log")
    wait_until(lambda: "wake_all" in log.read_text(), "the job's line")
    line = json.loads(next(line for line in log.read_text().splitlines() if "wake_all" in line))
    assert (line["job"], line["process"], line["level"]) == ("publication.wake_all", "worker-1", "debug")
    assert site.stop() == 0
