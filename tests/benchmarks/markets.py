"""Random markets, the same in every run."""

import numpy as np
import pandas as pd

from calculations.market.dataset import Dataset, Panel, records_of


def names(count):
    return tuple(f"S{number:05}" for number in range(count))


def random_walks(days, series, start=50.0, volatility=0.012):
    steps = np.random.default_rng(len(series)).normal(0, volatility, (len(days), len(series)))
    return Panel(days, tuple(series), (start * np.exp(steps.cumsum(axis=0))).round(4))


def records(kind, rows):
    return records_of(kind, rows, "benchmark")


def equal_weight_market(name_count, day_count):
    """What `docs/examples/equal-weight.yaml` needs."""
    days, listed = np.busday_offset("2012-01-02", np.arange(day_count)), names(name_count)
    return Dataset(
        prices=random_walks(days, listed),
        instruments=records("instruments", ({"instrument": name, "name": name, "currency": "USD"} for name in listed)),
        components=records("components", ({"list": "EQUAL", "date": days[0], "instrument": name} for name in listed)),
    )


def wide_csv(panel):
    return pd.DataFrame(panel.values, pd.Index(panel.dates, name="date"), list(panel.names)).to_csv()


def records_csv(frame):
    return frame.drop(columns=["_file", "_line"]).to_csv(index=False)
