import pandas as pd
import pytest

from calculations.market import storage
from calculations.market.dataset import RECORD_COLUMNS, SERIES_KINDS, Dataset
from calculations.market.reading import Reading
from tests.calculations.market.reading.support import EVENTS, read, rows

FILES = {
    "prices.csv": "date,0700,Ærø\n2024-01-15,0.30000000000000004,\n2024-01-16,1,2\n",
    "fx.csv": "date,pair,tenor,rate\n2024-01-15,EURUSD,1M,1.1\n",
    "rates.csv": "date,R\n2024-01-15,-0.5\n",
    "instruments.csv": "instrument,currency,from\n0700,HKD,\n0700,USD,2024-01-16\n",
    "events.csv": EVENTS + "2024-01-15,0700,split,,,2,\n",
    "universe.csv": "date,instrument,cap\n2024-01-15,0700,5\n",
    "fund_sizes.csv": "date,instrument,amount,currency\n2024-01-15,F,50000000,CHF\n",
    "adjustments.csv": "index,date,instrument,action,price\nI,2024-01-15,0700,reprice,\n",
}


def test_every_kind_comes_back_exactly():
    reading = read(FILES)
    back = storage.from_bytes(storage.to_bytes(reading.dataset))
    for kind in SERIES_KINDS:
        assert rows(Reading(back, ()), kind) == rows(reading, kind)
    for kind in RECORD_COLUMNS:
        pd.testing.assert_frame_equal(getattr(back, kind), getattr(reading.dataset, kind))


def test_no_data_comes_back_as_none():
    assert storage.from_bytes(storage.to_bytes(Dataset())).prices.names == ()


def test_the_address_follows_the_data_and_not_its_file():
    def address(name, text):
        return storage.content_address(read({name: text}).dataset)

    plain = address("withholding.csv", "country,rate\nDE,26.375\n")
    assert address("withholding-2024.csv", "Rates\n\nRate;Country\n26,375;de\n") == plain
    assert address("withholding.csv", "country,rate\nDE,26.376\n") != plain


def test_another_format_is_refused(monkeypatch):
    with monkeypatch.context() as later_release:
        later_release.setattr(storage, "FORMAT", 2)
        content = storage.to_bytes(read(FILES).dataset)
    with pytest.raises(ValueError, match="format 2"):
        storage.from_bytes(content)
