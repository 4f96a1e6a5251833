"""The forms of the public pages."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from governance.access.widgets import DateInput
from governance.announcements.models import Announcement
from governance.announcements.visibility import visible_to
from governance.catalogue.models import Index
from governance.catalogue.visibility import Viewer


class IndexField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def __init__(self) -> None:
        unknown = {"invalid_choice": "There is no such index."}
        super().__init__(None, to_field_name="code", required=False, empty_label="All indices", error_messages=unknown)

    def label_from_instance(self, index: Index) -> str:
        return f"{index.code} · {index.name}"


class FilterForm(forms.Form):
    """The same for the page, the feed and the API."""

    q = forms.CharField(label="Search", required=False, max_length=200, widget=forms.SearchInput)
    index = IndexField()
    kind = forms.ChoiceField(choices=[("", "All kinds"), *Announcement.Kind.choices], required=False)

    def __init__(self, viewer: Viewer, *args: Any) -> None:
        super().__init__(*args)
        self.viewer = viewer
        self.fields["index"].queryset = viewer.indices()  # type: ignore[attr-defined]
        self.fields |= {name: forms.DateField(required=False, widget=DateInput()) for name in ("from", "to")}

    def found(self) -> QuerySet[Announcement]:
        notices = visible_to(self.viewer)
        if not self.is_valid():
            return notices.none()
        lookups = {
            "index": "indices",
            "kind": "kind",
            "from": "published_at__date__gte",
            "to": "published_at__date__lte",
        }
        wanted = self.cleaned_data
        notices = notices.filter(**{lookup: wanted[name] for name, lookup in lookups.items() if wanted[name]})
        for word in wanted["q"].split()[:10]:
            named = self.viewer.indices().filter(Q(code__iexact=word) | Q(isin__iexact=word) | Q(name__icontains=word))
            about = Announcement.indices.through.objects.filter(index__in=named).values("announcement")
            notices = notices.filter(Q(search_text__contains=word.casefold()) | Q(pk__in=about))
        return notices


class SubscriptionForm(forms.Form):
    index = IndexField()
    kinds = forms.MultipleChoiceField(
        label="Kinds of notice",
        choices=Announcement.Kind.choices,
        initial=Announcement.Kind.values,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one kind of notice."},
    )

    def __init__(self, viewer: Viewer, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["index"].queryset = viewer.indices()  # type: ignore[attr-defined]
