"""An import takes on what already runs, and is no way round the committee. It is Saturday 2024-01-13."""

import pytest
from django.core.exceptions import ValidationError

from governance.catalogue.models import Family
from tests.support.indices import PAIR, SATURDAY_NOON, add_family

AMENDED = PAIR + "amendments:\n  - {effective: DAY, summary: Renamed, changes: {name: Other}}\n"


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        (AMENDED.replace("DAY", "2024-01-14"), "Version 2 takes effect only on 2024-01-14"),
        (PAIR.replace("2024-01-10", "2024-01-16"), "PAIR goes live only on 2024-01-16"),
        (PAIR.replace("    live: 2024-01-10\n", "").replace("2024-01-08", "2024-01-16"), "PAIR starts only on"),
    ],
)
def test_what_is_still_to_come_needs_a_vote(db, move_clock, definition, words):
    move_clock(SATURDAY_NOON)
    with pytest.raises(ValidationError, match=words):
        add_family(definition)
    assert not Family.objects.exists()


def test_a_version_that_is_in_force_today_is_imported(db, move_clock):
    move_clock(SATURDAY_NOON)
    assert add_family(AMENDED.replace("DAY", "2024-01-13")).versions.count() == 2
