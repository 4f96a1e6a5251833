"""The notices as Atom."""

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.cache import patch_cache_control
from django.utils.feedgenerator import Atom1Feed
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.permissions import AllowAny
from rest_framework.renderers import BaseRenderer, JSONRenderer
from rest_framework.request import Request
from rest_framework.views import APIView

from governance.access.mail import absolute_url
from governance.announcements.forms import FilterForm
from governance.announcements.markup import printable
from governance.announcements.visibility import Reader
from governance.catalogue.visibility import Viewer

ENTRIES = 100


class _WhateverIsAccepted(BaseContentNegotiation):
    def select_renderer(self, *_: object, **__: object) -> tuple[BaseRenderer, str]:
        return JSONRenderer(), JSONRenderer.media_type


class Feed(APIView):
    """An API view, so that a feed reader can show a licence by its token."""

    permission_classes = [AllowAny]
    content_negotiation_class = _WhateverIsAccepted
    schema = None

    def get(self, request: Request) -> HttpResponse:
        reader = Reader(Viewer(request.user))
        form = FilterForm(reader.viewer, request.query_params)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        address, page = absolute_url(request.get_full_path()), absolute_url(reverse("announcements"))
        feed = Atom1Feed(
            "Index announcements", page, "", "en-GB", author_name="indexsite", feed_url=address, feed_guid=address
        )
        for shown in map(reader.shown, form.found()[:ENTRIES]):
            notice = shown.announcement
            content = render_to_string("announcements/text.html", {"shown": shown, "site": absolute_url("")})
            feed.add_item(
                shown.headline,
                absolute_url(notice.get_absolute_url()),
                printable(content),
                # Each edition is an entry of its own, since many readers pass over one that is only updated.
                unique_id=absolute_url(reverse("announcement_version", args=[notice.pk, shown.edition.number])),
                updateddate=shown.edition.published_at,
                categories=[notice.kind, *(index.code for index in shown.indices)],
            )
        response = HttpResponse(feed.writeString("utf-8"), content_type=feed.content_type)
        patch_cache_control(response, private=True)
        return response
