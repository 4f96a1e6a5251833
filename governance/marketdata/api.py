"""Sending data files with a token."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from calculations.market.reading import KINDS, ReadOptions
from calculations.market.reading.options import DATE_ORDERS, DECIMAL_MARKS
from governance.access.models import TokenScope
from governance.access.permissions import INSIDERS, require_role
from governance.access.views import actor
from governance.marketdata.models import Upload
from governance.marketdata.uploads import SENDERS, receive


class DataFilesSerializer(serializers.Serializer[Any]):
    files = serializers.ListField(child=serializers.FileField(), help_text="Taken in together, whole or not at all.")
    preview = serializers.BooleanField(default=False, help_text="Wait for someone to accept it on the site.")
    kind = serializers.ChoiceField(KINDS, required=False)
    name = serializers.CharField(required=False, max_length=200)
    column = serializers.CharField(required=False, max_length=200)
    base = serializers.CharField(required=False, max_length=3)
    date_order = serializers.ChoiceField(DATE_ORDERS, required=False)
    decimal = serializers.ChoiceField(DECIMAL_MARKS, required=False)
    encoding = serializers.CharField(required=False, max_length=40)


class DataProblemSerializer(serializers.Serializer[Any]):
    file = serializers.CharField(allow_blank=True)
    line = serializers.IntegerField(allow_null=True)
    cause = serializers.CharField()


class UploadSerializer(serializers.ModelSerializer[Upload]):
    url = serializers.SerializerMethodField()
    problems = DataProblemSerializer(many=True)
    preview = serializers.DictField(help_text="What was understood and what it changes. Empty until it is read.")

    class Meta:
        model = Upload
        fields = ["id", "url", "source", "state", "sent_at", "outcome", "batch", "problems", "preview"]

    def get_url(self, upload: Upload) -> str:
        return reverse("api_data_upload", args=[upload.pk])


class Data(APIView):
    token_scope = TokenScope.DATA
    parser_classes = [MultiPartParser]

    @extend_schema(request=DataFilesSerializer, responses={202: UploadSerializer})
    def post(self, request: Request) -> Response:
        """Send data files. A worker reads them: ask `url` until the state is `accepted` or `refused`."""
        require_role(request.user, *SENDERS)
        sent = DataFilesSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        options = dict(sent.validated_data)
        files, preview = options.pop("files"), options.pop("preview")
        upload = receive(actor(request), files, ReadOptions(**options), Upload.Channel.API, at_once=not preview)
        answer = UploadSerializer(upload).data
        return Response(answer, 202, headers={"Location": answer["url"]})


class DataUpload(APIView):
    @extend_schema(responses=UploadSerializer)
    def get(self, request: Request, number: int) -> Response:
        """What has become of files that were sent."""
        require_role(request.user, *INSIDERS)
        return Response(UploadSerializer(get_object_or_404(Upload, pk=number)).data)
