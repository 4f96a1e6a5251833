"""What holds on every route: how a format is chosen, and how lists are paged."""

from collections.abc import Iterable

from rest_framework.exceptions import ValidationError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.pagination import PageNumberPagination
from rest_framework.renderers import BaseRenderer


class Negotiation(DefaultContentNegotiation):
    def filter_renderers(self, renderers: Iterable[BaseRenderer], format: str) -> list[BaseRenderer]:
        if chosen := [renderer for renderer in renderers if renderer.format == format.lower()]:
            return chosen
        known = ", ".join(dict.fromkeys(str(renderer.format) for renderer in renderers))
        raise ValidationError({"format": [f"There is no such format. This route has {known}."]})


class Pages(PageNumberPagination):
    page_size, max_page_size, page_size_query_param = 1000, 10_000, "page_size"
    page_size_query_description = "Rows on a page of JSON: 1,000 unless you say, and at most 10,000."
