"""Proposals by API, under the same rules as on the pages."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView, ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from governance.access.models import TokenScope
from governance.access.permissions import INSIDERS, require_role
from governance.access.views import actor
from governance.oversight import drafting, voting
from governance.oversight.models import Proposal, Vote
from governance.oversight.pages.forms import plausible_day


class ProposalSerializer(serializers.ModelSerializer[Proposal]):
    digest = serializers.SerializerMethodField(help_text="The hash that a vote must quote.")

    class Meta:
        model = Proposal
        fields = [
            *("id", "kind", "state", "revision", "title", "reason", "effective", "is_material", "materiality"),
            *("is_urgent", "urgency", "terms", "digest", "outcome", "takes_effect"),
        ]

    def get_digest(self, proposal: Proposal) -> str | None:
        return ballot.digest if (ballot := proposal.ballot()) else None


class SubmissionSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(help_text="The revision that you have read.")


class ProposalEditSerializer(SubmissionSerializer):
    title = serializers.CharField(max_length=200, required=False)
    reason = serializers.CharField(max_length=10_000, required=False)
    effective = serializers.DateField(required=False, validators=[plausible_day])
    is_material = serializers.BooleanField(required=False)
    materiality = serializers.CharField(max_length=10_000, required=False)
    is_urgent = serializers.BooleanField(required=False)
    urgency = serializers.CharField(max_length=10_000, required=False)
    definition = serializers.CharField(required=False, trim_whitespace=False)
    guideline = serializers.CharField(max_length=200_000, required=False, allow_blank=True)


class VoteSerializer(serializers.Serializer[Any]):
    digest = serializers.CharField(help_text="The proposal's digest, as you have read it.")
    choice = serializers.ChoiceField(Vote.Choice.choices, help_text="To vote is to declare that you have no conflict.")
    reason = serializers.CharField(max_length=10_000, default="", allow_blank=True)


class _ProposalView(GenericAPIView[Proposal]):
    token_scope = TokenScope.GOVERN
    queryset = Proposal.objects.all()
    serializer_class = ProposalSerializer

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        require_role(request.user, *INSIDERS)

    def given(self, kind: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        serializer = kind(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)


class Proposals(_ProposalView, ListAPIView[Proposal]):
    """The proposals, newest first. For staff, committee and admins."""


class ProposalDetail(_ProposalView):
    def get(self, request: Request, pk: int) -> Response:
        return Response(ProposalSerializer(self.get_object()).data)

    @extend_schema(request=ProposalEditSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """Edits an open proposal, which voids any votes on it."""
        proposal, changes = self.get_object(), self.given(ProposalEditSerializer)
        if terms := {name: changes.pop(name) for name in ("definition", "guideline") if name in changes}:
            if "definition" not in proposal.terms:
                raise serializers.ValidationError("Only a launch or an amendment has a definition and a guideline.")
            changes["terms"] = terms
        drafting.edit(actor(request), proposal, **changes)
        return self.get(request, pk)


class Submission(_ProposalView):
    @extend_schema(request=SubmissionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Opens the consultation or the vote."""
        proposal = self.get_object()
        voting.submit(actor(request), proposal, **self.given(SubmissionSerializer))
        return Response(ProposalSerializer(proposal).data)


class Votes(_ProposalView):
    @extend_schema(request=VoteSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Casts your vote, or declares a conflict."""
        proposal = self.get_object()
        voting.cast_vote(actor(request), proposal, **self.given(VoteSerializer))
        return Response(ProposalSerializer(proposal).data)
