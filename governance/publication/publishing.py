"""Writes a finished calculation into the record, in one short transaction."""

from django.db import transaction

from calculations.results import Calculation
from governance.audit import canonical, clock
from governance.audit.background import enqueue
from governance.audit.log import record, take_turn
from governance.catalogue.models import Index
from governance.marketdata.store import first_day_touched, last_batch
from governance.publication import inputs
from governance.publication.models import CheckedBatch, HoldingsChunk, Level, Rebalance, Review, Run
from governance.publication.rows import Rows, rows_of
from governance.publication.telling import tell_of_findings


class Outdated(Exception):
    """Another run, an amendment, a termination or data for its days came in while this one was calculating."""


def publish(run: Run, calculation: Calculation) -> Run:
    index, rows = run.index, rows_of(run.index, calculation)
    with transaction.atomic():
        take_turn()
        if (
            index.runs.values_list("pk", flat=True).last() != run.previous_id
            or index.family.versions.count() != run.last_version
            or Index.objects.filter(pk=index.pk, ends_on__lt=run.until).exists()
        ):
            raise Outdated
        has_newer_data = run.last_batch < last_batch()
        if has_newer_data and run.kind == Run.Kind.CLOSE and first_day_touched(run.last_batch) <= run.until:
            raise Outdated  # better late than with a value that is known to be superseded
        save_run(run, calculation, rows)
        checked, _ = CheckedBatch.objects.get_or_create(index=index, defaults={"number": run.last_batch})
        if has_newer_data:  # it came in during the run, perhaps for its days
            CheckedBatch.objects.filter(pk=checked.pk, number__gt=run.last_batch).update(number=run.last_batch)
            enqueue("publication.correct")
        if run.kind == Run.Kind.CLOSE:
            tell_of_findings(run, calculation)
        after: dict[str, object] = {"levels": len(rows.levels), "up to": run.until}
        after |= {"last level": rows.levels[-1].published} if rows.levels else {}
        record("run.published", actor=None, subject=run, about=index, after=after)
        for family in set(index.dependants.exclude(family=index.family).values_list("family", flat=True)):
            enqueue("publication.close", family=family)
    return run


def save_run(run: Run, calculation: Calculation, rows: Rows) -> None:
    run.libraries, run.at = inputs.library_versions(), clock.now()
    run.state, run.findings = canonical.plain(calculation.state), rows.findings
    run.save()
    for level in rows.levels:
        level.run, level.published_at = run, run.at
    for result in (*rows.chunks, *rows.reviews, *rows.rebalances):
        result.run = run
    Level.objects.bulk_create(rows.levels, batch_size=1000)
    HoldingsChunk.objects.bulk_create(rows.chunks, batch_size=20)
    Review.objects.bulk_create(rows.reviews, batch_size=20)
    Rebalance.objects.bulk_create(rows.rebalances, batch_size=1000)
