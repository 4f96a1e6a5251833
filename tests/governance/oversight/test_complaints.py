import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied

from governance.access.actions import add_person
from governance.oversight.complaints import answer_complaint, take_on
from governance.oversight.models import Complaint
from tests.support.indices import load


def test_a_complaint_is_acknowledged_looked_into_by_someone_else_and_answered(pair, cast, client, run_jobs):
    load(cast.staff, prices="date,CCC\n2024-01-12,13\n")
    client.force_login(cast.client)
    client.post(
        "/complaints/", {"subject": "Friday's level", "index": "PAIR", "day": "2024-01-12", "text": "Too <b>high</b>"}
    )
    complaint = Complaint.objects.get()
    with pytest.raises(PermissionDenied, match="had a part"):
        take_on(cast.staff, complaint)
    take_on(cast.other_staff, complaint)
    with pytest.raises(PermissionDenied, match="who has looked into it"):
        answer_complaint(cast.admin, complaint, answer="No.", is_upheld=False)
    answer_complaint(cast.other_staff, complaint, answer="The closes were right.", is_upheld=False)
    run_jobs()
    subjects = [message.subject for message in mail.outbox if message.to == [cast.client.email]]
    assert subjects == ["We have your complaint: Friday's level", "Our answer to your complaint: Friday's level"]
    page = client.get(complaint.get_absolute_url()).text
    assert all(words in page for words in ("The closes were right.", "Too &lt;b&gt;high", "Not upheld"))

    client.force_login(add_person(cast.admin, email="other@example.com", name="Other client", roles=["client"]))
    assert client.get(complaint.get_absolute_url()).status_code == 404


@pytest.mark.parametrize("day", ["0001-01-12", "9999-12-31"])
def test_a_mistyped_year_is_refused_and_breaks_nobodys_inbox(pair, cast, client, day):
    client.force_login(cast.client)
    answer = client.post("/complaints/", {"subject": "A level", "index": "PAIR", "day": day, "text": "Too high"})
    client.force_login(cast.staff)
    assert client.get("/inbox/").status_code == 200
    assert "Enter a date between" in answer.text
