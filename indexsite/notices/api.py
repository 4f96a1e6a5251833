"""The notices for everyone, and their drafts for staff."""

from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.pagination import PageNumberPagination
from rest_framework.permissions import AllowAny, IsAuthenticatedOrReadOnly
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from governance.access.models import Role, TokenScope, User
from governance.access.permissions import require_role
from governance.access.views import actor
from governance.announcements import checking, drafting
from governance.announcements.forms import FilterForm
from governance.announcements.models import Announcement, Draft
from governance.announcements.preview import Preview
from governance.announcements.visibility import Reader, visible_to
from governance.catalogue.visibility import Viewer
from indexsite.notices import serializers as shapes
from indexsite.notices.effects import effects_of

Input = TypeVar("Input", bound=Serializer[Any])
_PAGING = [OpenApiParameter("page", int), OpenApiParameter("page_size", int, description="At most 200.")]


class _Pages(PageNumberPagination):
    page_size, max_page_size, page_size_query_param = 50, 200, "page_size"


class _Announcing(APIView):
    token_scope = TokenScope.ANNOUNCE

    def staff(self) -> User:
        require_role(self.request.user, Role.STAFF)
        return actor(self.request)

    def given(self, shape: type[Input]) -> Input:
        serializer = shape(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return serializer

    def drafted(self, draft: Draft, status: int = 200) -> Response:
        preview = Preview(draft)
        more = {
            "pk": draft.pk,
            "fingerprint": preview.fingerprint,
            "stamp": drafting.stamp_of(draft.announcement),
            "notice": Reader(Viewer(self.request.user)).shown(preview.notice, preview.edition),
            "effects": effects_of(preview),
        }
        return Response(shapes.NoticeDraft(shapes.DraftSummary(draft).data | more).data, status)

    def changing(self, number: int, given: Serializer[Any]) -> tuple[Draft, str]:
        """The draft to write into, and its stamp. Only an edit of a draft that exists has to name that."""
        notice = get_object_or_404(Announcement, pk=number)
        stamp = drafting.stamp_of(notice)
        draft = drafting.next_draft(notice, given.validated_data["instrument"])
        return draft, stamp if draft.saved_at is None else given.validated_data["stamp"]


class Notices(_Announcing):
    permission_classes = [IsAuthenticatedOrReadOnly]

    @extend_schema("announcements_list", [shapes.NoticeQuery, *_PAGING], responses=shapes.NoticePage)
    def get(self, request: Request) -> Response:
        """The published notices that the caller may see, newest first."""
        reader, pages = Reader(Viewer(request.user)), _Pages()
        form = FilterForm(reader.viewer, request.query_params)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        notices = pages.paginate_queryset(form.found(), request) or []
        return pages.get_paginated_response(shapes.Notice(list(map(reader.shown, notices)), many=True).data)

    @extend_schema(request=shapes.NewNotice, responses={201: shapes.NoticeDraft})
    def post(self, request: Request) -> Response:
        """Drafts a notice, which another staff member then checks."""
        staff, given = self.staff(), self.given(shapes.NewNotice)
        draft = drafting.new_draft(given.validated_data["kind"])
        given.write(draft)
        return self.drafted(drafting.save_draft(staff, draft), 201)


class Notice(APIView):
    permission_classes = [AllowAny]

    @extend_schema(responses=shapes.Notice)
    def get(self, request: Request, number: int, version: int | None = None) -> Response:
        """A notice as it stands, or one of its earlier versions."""
        reader = Reader(Viewer(request.user))
        notice = get_object_or_404(visible_to(reader.viewer), pk=number)
        edition = notice.latest if version is None else notice.editions.filter(number=version).first()
        if not edition or not reader.may_read(edition):
            raise NotFound
        return Response(shapes.Notice(reader.shown(notice, edition)).data)


class Drafts(_Announcing):
    @extend_schema(responses=shapes.DraftSummary(many=True))
    def get(self, request: Request) -> Response:
        """The drafts that wait for their check or their time."""
        self.staff()
        return Response(shapes.DraftSummary(Draft.objects.select_related("announcement"), many=True).data)


class NoticeDraft(_Announcing):
    @extend_schema(responses=shapes.NoticeDraft)
    def get(self, request: Request, number: int) -> Response:
        """What a draft would publish, and the effect of its event on each index."""
        self.staff()
        return self.drafted(get_object_or_404(Draft, pk=number))

    @extend_schema(request=shapes.NoticeEdit, responses=shapes.NoticeDraft)
    def put(self, request: Request, number: int) -> Response:
        """Edits the draft, or drafts a revision of a published notice."""
        staff, given = self.staff(), self.given(shapes.NoticeEdit)
        draft, stamp = self.changing(number, given)
        given.write(draft)
        return self.drafted(drafting.save_draft(staff, draft, stamp))

    @extend_schema(responses={204: None})
    def delete(self, request: Request, number: int) -> Response:
        """Discards the draft."""
        drafting.discard(self.staff(), get_object_or_404(Announcement, pk=number))
        return Response(status=204)


class Withdrawal(_Announcing):
    @extend_schema(request=shapes.NoticeWithdrawal, responses=shapes.NoticeDraft)
    def post(self, request: Request, number: int) -> Response:
        """Drafts the withdrawal of a published notice, and of its event."""
        staff, given = self.staff(), self.given(shapes.NoticeWithdrawal)
        draft, stamp = self.changing(number, given)
        drafting.write_withdrawal(draft, note=given.validated_data["note"])
        return self.drafted(drafting.save_draft(staff, draft, stamp))


class Check(_Announcing):
    @extend_schema(request=shapes.NoticeCheck, responses={200: shapes.Notice, 202: shapes.NoticeDraft})
    def post(self, request: Request, number: int) -> Response:
        """Checks the draft. The answer is the published notice, or with 202 a draft that waits for its time."""
        staff, given = self.staff(), self.given(shapes.NoticeCheck)
        notice = checking.check(staff, get_object_or_404(Announcement, pk=number), **given.validated_data)
        if waiting := Draft.objects.filter(pk=number).first():
            return self.drafted(waiting, 202)
        return Response(shapes.Notice(Reader(Viewer(staff)).shown(notice)).data)
