"""Short ways through the committee's real actions."""

from datetime import date

from governance.audit.background import runner
from governance.audit.models import Job
from governance.catalogue.models import Index
from governance.oversight import drafting, voting

NOT_MATERIAL = {"reason": "It serves its users better.", "is_material": False, "materiality": "It is small."}
URGENT = {"is_urgent": True, "urgency": "It can't wait."}


def studied(proposal):
    for job in Job.objects.filter(name="oversight.study", state=Job.State.QUEUED):
        runner.run(job.pk)
        job.refresh_from_db()
        assert job.state == Job.State.DONE, job.error
    proposal.refresh_from_db(fields=["study"])
    return proposal


def amendment(author, code, old, new, effective="2024-02-01", **fields):
    """A studied draft in which the text `new` takes the place of `old` in the definition."""
    proposal = drafting.draft_amendment(author, Index.objects.get(code=code).family)
    assert old in proposal.terms["definition"]
    terms = {"definition": proposal.terms["definition"].replace(old, new), **fields.pop("terms", {})}
    fields = NOT_MATERIAL | {"terms": terms, "effective": date.fromisoformat(effective)} | fields
    drafting.edit(author, proposal, proposal.revision, **fields)
    return studied(proposal)


def submitted(author, proposal):
    voting.submit(author, studied(proposal), proposal.revision)
    return proposal


def digest(proposal):
    return proposal.ballots.latest("pk").digest


def vote(proposal, *members, choice="for"):
    for member in members:
        voting.cast_vote(member, proposal, digest(proposal), choice, "" if choice == "for" else "My reason")
    return proposal


def approved(cast, proposal, author=None):
    vote(submitted(author or cast.admin, proposal), *cast.committee)
    assert proposal.is_approved
    return proposal
