from datetime import UTC, datetime

import pytest
from django.template import Context, Template

from indexsite.filters import dated, day


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ("AAA has no close of 2024-01-08.", "AAA has no close of 8 Jan 2024."),
        ("2024-01-08 (or 2024-12-31), twice", "8 Jan 2024 (or 31 Dec 2024), twice"),
        ("2027-01-04T10:17:42.5+00:00", "4 Jan 2027, 10:17 UTC"),
    ],
)
def test_a_date_in_a_sentence_reads_as_on_the_rest_of_the_page(stored, shown):
    assert dated(stored) == shown


@pytest.mark.parametrize(
    "text", ["prices-2024-01-08", "2024-01-08.csv", "in/2024-01-08/a", "2024-13-45", "A2024-01-08"]
)
def test_names_and_impossible_dates_stay_as_they_are(text):
    assert dated(text) == text


def test_a_dated_sentence_stays_text():
    page = Template("{{ sentence|dated }}").render(Context({"sentence": "<b>2024-01-08"}))
    assert page == "&lt;b&gt;8 Jan 2024"


def test_a_moment_shown_as_a_day_has_no_time():
    assert ">8 Jan 2024<" in day(datetime(2024, 1, 8, 10, tzinfo=UTC))
