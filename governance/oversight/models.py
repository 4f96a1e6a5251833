from datetime import date, timedelta

from django.db import models
from django.db.models import Q
from django.urls import reverse

from governance.access.models import Policy, User
from governance.announcements.models import Announcement
from governance.audit.append_only import AppendOnlyModel, SealedModel
from governance.catalogue.models import Family, Index, Version
from governance.publication.models import Correction

_OPEN = ("draft", "consultation", "voting")


class ProposalManager(models.Manager["Proposal"]):
    def get_queryset(self) -> models.QuerySet["Proposal"]:
        return super().get_queryset().defer("study", "pdf")


class Proposal(models.Model):
    """Anything that needs the committee, from its first draft to its coming into force."""

    FORMAT = 1

    class Kind(models.TextChoices):
        LAUNCH = "launch", "Launch"
        AMENDMENT = "amendment", "Amendment"
        COMPONENTS = "components", "Component change"
        TERMINATION = "termination", "Termination"
        POLICY = "policy", "Policy change"
        RESTATEMENT = "restatement", "Restatement"
        DISRUPTION = "disruption", "Disruption"
        ADJUSTMENT = "adjustment", "Extraordinary adjustment"

    class State(models.TextChoices):
        DRAFT = "draft", "Draft"
        CONSULTATION = "consultation", "In consultation"
        VOTING = "voting", "Voting"
        APPROVED = "approved", "Approved"
        IN_FORCE = "in_force", "In force"
        OVERTAKEN = "overtaken", "Overtaken"
        REJECTED = "rejected", "Rejected"
        WITHDRAWN = "withdrawn", "Withdrawn"

    OPEN = _OPEN
    PASSED = (State.APPROVED, State.IN_FORCE, State.OVERTAKEN)

    format = models.PositiveSmallIntegerField(default=FORMAT)
    kind = models.CharField(max_length=12, choices=Kind)
    state = models.CharField(max_length=12, choices=State, default=State.DRAFT, db_index=True)
    # Raised by every edit, so that a form that was opened before one can't overwrite it.
    revision = models.PositiveIntegerField(default=1)
    family = models.ForeignKey(Family, models.PROTECT, null=True, related_name="proposals")
    indices = models.ManyToManyField(Index, related_name="proposals")
    correction = models.ForeignKey(Correction, models.PROTECT, null=True, related_name="proposals")
    # What made the system open it, so that it does so once.
    occasion = models.CharField(max_length=300, blank=True, db_index=True)
    is_illustration = models.BooleanField(default=False)

    title = models.CharField(max_length=200)
    reason = models.TextField(blank=True)
    effective = models.DateField(null=True)
    is_material = models.BooleanField(null=True)
    materiality = models.TextField(blank=True)
    is_urgent = models.BooleanField(default=False)
    urgency = models.TextField(blank=True)
    # What its kind needs: a definition, a list, new policies.
    terms = models.JSONField(default=dict)
    pdf = models.BinaryField(default=b"")
    study = models.JSONField(null=True)

    # Whoever has drafted, edited or submitted it. None of them may vote on it.
    authors = models.ManyToManyField(User, related_name="+")
    proposer = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # The policies under which it was submitted.
    policy = models.JSONField(null=True)
    drafted_at = models.DateTimeField()
    consultation_ends = models.DateField(null=True)
    # What was put to the public.
    consulted = models.JSONField(default=dict)
    decided_at = models.DateTimeField(null=True)
    outcome = models.TextField(blank=True)
    takes_effect = models.DateField(null=True)
    version = models.OneToOneField(Version, models.PROTECT, null=True, related_name="proposal")
    announcement = models.ForeignKey(Announcement, models.PROTECT, null=True, related_name="+")

    objects = ProposalManager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["family"], condition=Q(kind="amendment", state__in=_OPEN), name="one_open_amendment"
            )
        ]

    def __str__(self) -> str:
        return f"proposal {self.pk}, “{self.title}”"

    def get_absolute_url(self) -> str:
        return reverse("proposal", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.state in _OPEN

    @property
    def is_approved(self) -> bool:
        return self.state in self.PASSED

    @property
    def tone(self) -> str:
        tones = {"consultation": "info", "voting": "warning", "approved": "success", "in_force": "success"}
        return (tones | {"rejected": "error"}).get(self.state, "")

    @property
    def rules(self) -> Policy:
        return Policy(**self.policy) if self.policy else Policy.current()

    def ballot(self) -> "Ballot | None":
        """The round of voting that counts. Those before it were voided."""
        counts = self.state in (self.State.VOTING, self.State.REJECTED, *self.PASSED)
        return self.ballots.defer("content").last() if counts else None


class Ballot(SealedModel):
    """One round of voting: exactly what the committee is shown, and who may vote."""

    SEALED = ("proposal_id", "content", "digest", "electorate", "opened_at", "closes_at")

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="ballots")
    content = models.JSONField()
    digest = models.CharField(max_length=64)
    electorate = models.JSONField()
    opened_at = models.DateTimeField()
    closes_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"ballot {self.pk}, on proposal {self.proposal_id}"

    @property
    def has_vote_of_author(self) -> bool:
        return self.votes.filter(is_own_work=True).exists()


class Vote(SealedModel):
    SEALED = ("ballot_id", "member_id", "choice", "reason", "digest", "is_own_work", "at")

    class Choice(models.TextChoices):
        FOR = "for", "In favour"
        AGAINST = "against", "Against"
        CONFLICT = "conflict", "Declared a conflict"

    ballot = models.ForeignKey(Ballot, models.PROTECT, related_name="votes")
    member = models.ForeignKey(User, models.PROTECT, related_name="+")
    choice = models.CharField(max_length=8, choices=Choice)
    reason = models.TextField(blank=True)
    digest = models.CharField(max_length=64)
    # Possible only in one-person mode.
    is_own_work = models.BooleanField(default=False)
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["ballot", "member"], name="vote_once")]

    def __str__(self) -> str:
        return f"vote {self.pk}, on proposal {self.ballot.proposal_id}"


class Comment(AppendOnlyModel):
    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="comments")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    text = models.TextField()
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"comment {self.pk}"


class Answer(models.Model):
    """An answer to a consultation. It is published with its response, unless it is confidential or set aside."""

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="answers")
    sender = models.CharField(max_length=200)
    email = models.EmailField()
    text = models.TextField()
    is_confidential = models.BooleanField()
    # A keyed hash of the sender's network address, for the rate limit.
    origin = models.CharField(max_length=64, db_index=True)
    at = models.DateTimeField()
    response = models.TextField(blank=True)
    is_set_aside = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"answer {self.pk}, to the consultation on proposal {self.proposal_id}"


class MethodologyReview(models.Model):
    """The committee's periodic look at whether a methodology still serves its purpose."""

    family = models.ForeignKey(Family, models.PROTECT, related_name="reviews")
    due_on = models.DateField()
    is_illustration = models.BooleanField(default=False)
    signed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    signed_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)
    # None means "no change".
    proposal = models.ForeignKey(Proposal, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["family"], condition=Q(signed_at=None), name="one_open_review")]

    def __str__(self) -> str:
        return f"the review of {self.family} due on {self.due_on}"

    def get_absolute_url(self) -> str:
        return reverse("methodology_review", args=[self.pk])


class Complaint(models.Model):
    """Acknowledged, looked into by someone who wasn't involved, answered and kept."""

    client = models.ForeignKey(User, models.PROTECT, related_name="+")
    index = models.ForeignKey(Index, models.PROTECT, null=True, related_name="+")
    day = models.DateField(null=True)
    subject = models.CharField(max_length=200)
    text = models.TextField()
    made_at = models.DateTimeField()
    investigator = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    is_own_work = models.BooleanField(default=False)
    is_upheld = models.BooleanField(null=True)
    answer = models.TextField(blank=True)
    answered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"complaint {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("complaint", args=[self.pk])

    @property
    def due_on(self) -> date:
        return self.made_at.date() + timedelta(days=30)
