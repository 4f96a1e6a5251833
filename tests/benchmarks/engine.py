"""The engine and `indexsite calculate`, with no database."""

import sys
import tracemalloc
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from calculations.definitions.files import read_definition
from calculations.engine import calculate_all
from calculations.market.market import Market
from tests.benchmarks.markets import equal_weight_market, records_csv, wide_csv
from tests.benchmarks.measuring import ROOT, Figure, best_process, best_time, duration, note, output_of

VECTORBT = "1.2.0"
DEFINITION, CODE, DAYS = ROOT / "docs/examples/equal-weight.yaml", "EQUAL-WEIGHT", 3400
RIVAL = Path(__file__).with_name("rival.py")
INDEXSITE = (sys.executable, ROOT / "manage.py")
# "About ten times", with room for the processor's caches, which the smaller case fits into.
TENFOLD = 13
_READ_WITH_PANDAS = "import sys, pandas\nfor file in sys.argv[1:]: pandas.read_csv(file)"


def in_memory(options):
    for count, target in ((250, 10), (2500, 50)):
        dataset, folder = equal_weight_market(count, DAYS), _data_folder(options.scratch, count)
        out = options.scratch / "rival.csv"
        theirs = min(map(float, output_of(_vectorbt(options.vectorbt), RIVAL, folder / "prices.csv", out, 2).split()))
        _require_equal(_levels(dataset), pd.read_csv(out)["unrounded"])
        _require_equal(_levels(dataset), _bare_product(dataset.prices))
        ours = best_time(lambda dataset=dataset: _levels(dataset), 7)
        bare = best_time(lambda dataset=dataset: _bare_product(dataset.prices), 7)
        measured = f"{duration(ours)} against {duration(theirs)}: {theirs / ours:.0f}×"
        yield Figure(f"In memory, {count:,} names", measured, f"{target}× vectorbt", theirs / ours >= target)
        yield Figure(f"A bare NumPy product, {count:,} names", f"{duration(bare)}: {theirs / bare:,.0f}×")


def whole_process(options):
    for count, target in ((250, 3), (2500, 5)):
        folder, out = _data_folder(options.scratch, count), options.scratch / "out"
        ours = best_process(*INDEXSITE, "calculate", DEFINITION, "--data", folder, "--out", out, repeats=3)
        theirs = best_process(_vectorbt(options.vectorbt), RIVAL, folder / "prices.csv", out / "rival.csv", repeats=2)
        _require_equal(*(pd.read_csv(file)["unrounded"] for file in (out / CODE / "levels.csv", out / "rival.csv")))
        ratio = theirs.seconds / ours.seconds
        yield Figure(
            f"Whole process, {count:,} names",
            f"{duration(ours.seconds)} against {duration(theirs.seconds)}: {ratio:.1f}×, in {ours.megabytes:.0f} MB",
            f"{target}× vectorbt, under 1 GB",
            ratio >= target and ours.megabytes < 1000,
        )


def sustainable(options):
    if not (folder := options.data):
        folder = options.scratch / "simulated"
        output_of(*INDEXSITE, "simulate", "--out", folder, "--to", "2025-12-31")
    codes, out = ("TSWEPR", "TSWENTR", "TSWEGTR"), options.scratch / "out"
    calculate = (*INDEXSITE, "calculate", *codes, "--data", folder, "--out", out)
    read = (sys.executable, "-c", _READ_WITH_PANDAS, *folder.glob("*.csv*"))
    # In turns, so that a spell in which the machine is slower falls on both.
    turns = [[best_process(*command, repeats=1).seconds for command in (calculate, read)] for _ in range(11)]
    ours, theirs = np.median(turns, axis=0).tolist()
    measured = f"{duration(ours)} against {duration(theirs)}: {ours / theirs:.1f}×"
    yield Figure("Sustainable World, three variants", measured, "under 3× pandas' reading", ours < 3 * theirs)


def scaling(_):
    small = _cost(250, DAYS)
    for what, large in (("names", _cost(2500, DAYS)), ("days", _cost(250, 10 * DAYS))):
        time, memory = np.divide(large, small)
        measured = f"{time:.1f}× the time, {memory:.1f}× the memory"
        yield Figure(f"Ten times the {what}", measured, "about 10× at most", bool(max(time, memory) <= TENFOLD))


def _cost(name_count, day_count):
    dataset = equal_weight_market(name_count, day_count)
    seconds = best_time(lambda: _levels(dataset), 5)
    tracemalloc.start()
    _levels(dataset)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds, peak


def _levels(dataset):
    """On a new market each time, so that no look-up is left from the run before."""
    return calculate_all([CODE], {CODE: _methodology()}, Market(dataset))[CODE].unrounded


@cache
def _methodology():
    return read_definition(DEFINITION)


def _bare_product(prices):
    """The arithmetic alone: no checks, no events, no working."""
    quarters = prices.dates.astype("datetime64[M]").astype(int) // 3
    reviews, closes = [0, *np.flatnonzero(np.diff(quarters)).tolist()], prices.values
    levels = np.full(len(closes), 1000.0)
    for first, last in zip(reviews, [*reviews[1:], len(closes) - 1], strict=True):
        levels[first + 1 : last + 1] = closes[first + 1 : last + 1] @ (levels[first] / closes.shape[1] / closes[first])
    return levels


def _require_equal(ours, theirs):
    np.testing.assert_allclose(ours, theirs, rtol=1e-9)


@cache
def _data_folder(scratch, name_count):
    dataset, folder = equal_weight_market(name_count, DAYS), scratch / f"equal-weight-{name_count}"
    folder.mkdir()
    (folder / "prices.csv").write_text(wide_csv(dataset.prices))
    for kind in ("instruments", "components"):
        (folder / f"{kind}.csv").write_text(records_csv(getattr(dataset, kind)))
    return folder


@cache
def _vectorbt(environment):
    """The Python of an environment of its own, since vectorbt's numba decides which NumPy it can have."""
    python = environment / "bin/python"
    if not any(environment.glob(f"lib/*/site-packages/vectorbt-{VECTORBT}.dist-info")):
        note(f"Installing vectorbt {VECTORBT} into {environment}")
        output_of(sys.executable, "-m", "venv", environment)
        output_of(python, "-m", "pip", "install", f"vectorbt=={VECTORBT}")
    return python
