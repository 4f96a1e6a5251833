"""The forms in which staff write a draft. The rules are the actions', which put their refusals by these fields."""

from typing import Any

from django import forms

from calculations.market.events import Event
from governance.access.widgets import DateInput
from governance.announcements import drafting
from governance.announcements.event_rules import needed_terms
from governance.announcements.events import entered
from governance.announcements.models import Draft
from governance.announcements.terms import TYPES
from governance.catalogue.models import Index

LONGEST_BODY = 50_000
_MARKDOWN = "Markdown: **bold**, - lists, [links](https://…) and tables."


def _lines(rows: int) -> forms.Textarea:
    return forms.Textarea({"rows": rows})


class DraftForm(forms.Form):
    stamp = forms.CharField(required=False, widget=forms.HiddenInput)
    note = forms.CharField(label="What has changed, and why", required=False, max_length=2000, widget=_lines(2))

    def __init__(self, draft: Draft, data: Any = None, **initial: Any) -> None:
        super().__init__(data, initial=draft.content() | {"stamp": drafting.stamp_of(draft.announcement)} | initial)
        self.draft = draft
        note = self.fields.pop("note")
        if draft.announcement.latest:
            self.fields["note"] = note

    def write(self) -> None:
        raise NotImplementedError

    def _values(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "stamp"}


class IndicesField(forms.ModelMultipleChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, index: Index) -> str:
        return f"{index.code} · {index.name}{'' if index.access == Index.Access.PUBLIC else f' ({index.access})'}"


class TextForm(DraftForm):
    title = forms.CharField(max_length=200)
    body = forms.CharField(
        label="Text",
        max_length=LONGEST_BODY,
        widget=_lines(10),
        help_text=f"{_MARKDOWN} Keep a restricted index’s levels and weights out of it, since its notices are public.",
    )
    indices = IndicesField(
        Index.objects.all(),
        to_field_name="code",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="With none, it is for everyone. With private ones alone, it is only for their licensees.",
    )
    link = forms.CharField(
        label="Related page (optional)", required=False, max_length=500, help_text="A path on this site."
    )
    publish_at = forms.DateTimeField(
        label="Publish at (UTC, optional)",
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
        help_text="If empty, it is published as soon as it is checked.",
    )

    def __init__(self, draft: Draft, data: Any = None) -> None:
        super().__init__(draft, data, indices=draft.index_codes)

    def write(self) -> None:
        drafting.write_text(self.draft, **self._values())


class EventForm(DraftForm):
    """Has the fields of one type of event."""

    type = forms.ChoiceField(choices=[(name, kind.label) for name, kind in TYPES.items()], widget=forms.HiddenInput)
    instrument = forms.CharField(
        max_length=200, widget=forms.TextInput({"list": "instruments"}), help_text="Its id or its ISIN."
    )
    ex_date = forms.DateField(label="Ex-date", widget=DateInput())
    short_reason = forms.CharField(
        label="Why the notice is short",
        required=False,
        max_length=2000,
        widget=_lines(2),
        help_text="This is published.",
    )
    body = forms.CharField(label="Remarks (optional)", required=False, max_length=LONGEST_BODY, widget=_lines(3))

    def __init__(self, draft: Draft, data: Any, event_type: str) -> None:
        terms = draft.event or draft.replaces or {}
        super().__init__(draft, data, **terms | {"type": event_type})
        self.fields["type"].disabled = True
        self.fields["instrument"].disabled = bool(draft.replaces)
        self.fields["ex_date"].disabled = draft.announcement.is_dividend_list
        needed, first = needed_terms(event_type), ["instrument", "ex_date"]
        for term, (label, _) in TYPES[event_type].terms.items():
            common: dict[str, Any] = {
                "label": label if term in needed else f"{label} (optional)",
                "required": term in needed,
            }
            if term == "other":
                self.fields[term] = forms.CharField(
                    max_length=200, widget=forms.TextInput({"list": "instruments"}), **common
                )
            else:
                self.fields[term] = forms.FloatField(**common)
            first += [term, "currency"] if term == "amount" else [term]
        if "amount" in self.fields:
            own = "If empty, it is the instrument’s own. GBX is pence, and GBP pounds."
            self.fields["currency"] = forms.CharField(
                label="Currency (optional)", required=False, max_length=3, help_text=own
            )
        if event_type == "split":
            self.fields["ratio"].help_text = "2 for a two-for-one split, and 0.1 for a one-for-ten reverse split."
        self.order_fields(first)

    def write(self) -> None:
        values = self._values()
        event = entered(Event(**{name: values.pop(name) for name in Event._fields if name in values}))
        drafting.write_event(self.draft, event, **values)

    def ask_why_short(self, is_short: bool) -> None:
        if not is_short:
            self.fields["short_reason"].widget = forms.HiddenInput()


class WithdrawalForm(DraftForm):
    def __init__(self, draft: Draft, data: Any = None) -> None:
        super().__init__(draft, data)
        if note := self.fields.get("note"):
            note.label = "Why it is withdrawn"

    def write(self) -> None:
        drafting.write_withdrawal(self.draft, note=self.cleaned_data.get("note", ""))


class CheckForm(forms.Form):
    fingerprint = forms.CharField(widget=forms.HiddenInput)
    short_reason = forms.CharField(
        label="Why the notice is short",
        required=False,
        max_length=2000,
        widget=_lines(2),
        help_text="It has become short while it waited. Your reason is published.",
    )
