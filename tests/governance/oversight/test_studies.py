"""The committee votes on a study of the data as it is. It is Saturday 2024-01-13."""

import pytest
from django.core.exceptions import ValidationError

from governance.oversight import voting
from tests.support.committee import amendment, submitted
from tests.support.indices import load_closes

DECIMALS = "decimals: 2", "decimals: 3"


def last_day(proposal):
    proposal.refresh_from_db(fields=["study"])
    return proposal.study["indices"][0]["days"][-1]


def test_an_old_study_opens_no_vote_and_is_renewed(pair, cast, client, move_clock, tick):
    proposal = amendment(cast.admin, "PAIR", *DECIMALS, "2024-03-01")
    move_clock("2024-01-16T22:00Z")
    with pytest.raises(ValidationError, match="study is of 13 January 2024"):
        voting.submit(cast.admin, proposal, proposal.revision)
    load_closes("2024-01-16", AAA=54, BBB=26)
    tick("2024-01-16T22:00Z")
    submitted(cast.admin, proposal)
    tick("2024-01-19T22:00Z")
    client.force_login(cast.committee[0])
    assert (proposal.state, last_day(proposal)) == ("voting", "2024-01-16")
    assert 'Calculated on <time datetime="2024-01-16">' in client.get(proposal.get_absolute_url()).text


def test_a_study_stays_as_it_was_put_to_the_public_until_the_consultation_ends(pair, cast, tick):
    proposal = submitted(cast.admin, amendment(cast.admin, "PAIR", *DECIMALS, is_material=True))
    load_closes("2024-01-16", AAA=54, BBB=26)
    tick("2024-01-16T22:00Z")
    assert last_day(proposal) == "2024-01-12"
    tick("2024-02-11T12:00Z")
    assert last_day(proposal) == "2024-01-16"
