"""How data comes into a demo."""

from datetime import date, timedelta
from pathlib import Path

from django.db import transaction

from calculations.definitions.files import built_in
from calculations.definitions.needs import needs_to_start
from calculations.market.market import Market
from calculations.market.reading import read_paths
from calculations.problems import InputError
from governance.audit import clock
from governance.audit.background import JobError, Queue, job, report_progress
from governance.catalogue.actions import import_family
from governance.catalogue.models import Index
from governance.marketdata.actions import take_in
from governance.marketdata.models import Batch
from governance.marketdata.store import current_dataset
from indexsite.demo.accounts import account
from indexsite.demo.illustrations.mishaps import with_mishaps
from indexsite.demo.market import simulate
from indexsite.demo.setup import license_to_client

_SOURCE = "Simulated market data up to "
# In UTC, and ahead of the earliest close of a built-in index.
_DATA_ARRIVES = timedelta(hours=20)


def feed() -> None:
    until = (clock.now() - _DATA_ARRIVES).date()
    until -= timedelta(days=max(until.weekday() - 4, 0))  # nothing happens at the weekend
    last = Batch.objects.filter(source__startswith=_SOURCE).last()
    after = date.fromisoformat(last.source.removeprefix(_SOURCE)) if last else None
    if after is None or after < until:
        report_progress("Simulating the markets")
        dataset = simulate(until, after)
        take_in(None, dataset if after else with_mishaps(dataset), f"{_SOURCE}{until}")


@job("demo.take_folder", lock="demo.take_folder", queue=Queue.FILES)
def take_folder(folder: str) -> None:
    """Takes the user's files in, and imports the built-in families that they can serve."""
    report_progress("Reading the data folder")
    try:
        dataset = read_paths([Path(folder)]).dataset
    except InputError as refusal:
        raise JobError(f"The data folder was refused. {refusal}") from refusal
    take_in(None, dataset, Path(folder).name)
    market = Market(current_dataset())
    for methodology in built_in().values():
        can_serve = not any(needs_to_start(methodology, code, market) for code in methodology.codes)
        if can_serve and not Index.objects.filter(code__in=methodology.codes).exists():
            with transaction.atomic():
                license_to_client(import_family(account("Admin"), methodology, may_lie_ahead=True))
    if not Index.objects.exists():
        raise JobError("The data folder can serve none of the built-in indices. `indexsite import` adds your own.")
