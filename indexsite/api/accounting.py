"""The explanation of a level, and evidence packs."""

from dataclasses import asdict
from datetime import date
from typing import Any

from django.http import FileResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from governance.access.models import TokenScope
from governance.access.views import actor
from governance.catalogue.models import Scope
from indexsite.accounting.actions import request_pack, require_licence_for
from indexsite.accounting.explanation.whole import explain
from indexsite.accounting.models import EvidencePack
from indexsite.api.compositions import close_of
from indexsite.api.queries import Period
from indexsite.api.tables import ClientView


class LevelExplanation(ClientView):
    @extend_schema("explanation", responses={200: {"$ref": "#/components/schemas/Explanation"}, 304: None})
    def get(self, request: Request, code: str, day: date) -> Response:
        """Why a level moved, its formula and inputs, and the decisions behind it. What needs a licence is null."""
        index = self.viewer.index(code, Scope.LEVELS)
        self.log(index, f"explanation of {day}")
        return Response(asdict(explain(self.viewer, index, close_of(index, day))))


class Pack(serializers.ModelSerializer[EvidencePack]):
    index = serializers.CharField(source="index.code")
    kept_until = serializers.DateTimeField()
    url = serializers.SerializerMethodField()
    file = serializers.SerializerMethodField(help_text="Null until it is ready.")

    class Meta:
        model = EvidencePack
        fields = [
            *("id", "url", "index", "first", "last", "state", "has_data", "reproduces", "verdict"),
            *("file", "size", "sha256", "kept_until"),
        ]

    def get_url(self, pack: EvidencePack) -> str:
        return reverse("api_evidence_pack", args=[pack.pk])

    def get_file(self, pack: EvidencePack) -> str | None:
        return pack.file_url if pack.state == EvidencePack.State.READY else None


class _Evidence(ClientView):
    permission_classes = [IsAuthenticated]
    # A pack only copies what its owner may read.
    token_scope = TokenScope.READ

    def own_pack(self, number: int) -> EvidencePack:
        packs = EvidencePack.objects.filter(person=actor(self.request), index__in=self.viewer.indices())
        return get_object_or_404(packs, pk=number)


class NewPack(_Evidence):
    @extend_schema("evidence_request", request=Period, responses={202: Pack})
    def post(self, request: Request, code: str) -> Response:
        """Has a worker build an evidence pack. Ask `url` until the state is `ready`, then fetch `file`."""
        index, period = self.viewer.index(code, Scope.LEVELS), Period(data=request.data)
        period.is_valid(raise_exception=True)
        days = (period.validated_data.get(end) for end in ("from", "to"))
        answer = Pack(request_pack(actor(request), index, *days)).data
        return Response(answer, 202, headers={"Location": answer["url"]})


class PackState(_Evidence):
    @extend_schema("evidence_pack", responses={200: Pack, 304: None})
    def get(self, request: Request, number: int) -> Response:
        """What has become of a pack that the caller asked for."""
        return Response(Pack(self.own_pack(number)).data)


class PackFile(_Evidence):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)

    @extend_schema("evidence_file", responses={(200, "application/zip"): OpenApiTypes.BINARY})
    def get(self, request: Request, number: int) -> FileResponse:
        """The zip."""
        pack = self.own_pack(number)
        require_licence_for(self.viewer, pack)
        if pack.state != EvidencePack.State.READY:
            raise NotFound(pack.verdict or "This pack is still being built.")
        self.log(pack.index, f"evidence pack from {pack.first} to {pack.last}")
        content = pack.content.open("rb")
        return FileResponse(content, as_attachment=True, filename=pack.file_name, content_type="application/zip")
