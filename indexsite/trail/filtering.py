from datetime import UTC, datetime, time
from typing import Any

from django import forms
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.text import capfirst

from governance.access.models import User
from governance.access.widgets import DateInput
from governance.audit.models import Entry
from indexsite.trail.wording import sentences

_SYSTEM = "system"


def of_record(key: str) -> Q:
    """The entries on a record's own trail, and those about it that stand on another's."""
    label, _, pk = key.partition(":")
    return Q(trail=key) | Q(subject_type=label, subject_id=pk)


class TrailFilter(forms.Form):
    text = forms.CharField(label="Words", required=False, max_length=200)
    record = forms.CharField(required=False, widget=forms.HiddenInput)
    since = forms.DateField(label="From", required=False, widget=DateInput())
    until = forms.DateField(label="To", required=False, widget=DateInput())

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        actors = User.objects.filter(Exists(Entry.objects.filter(actor=OuterRef("pk")))).order_by("name")
        people = [("", "Anyone"), (_SYSTEM, "System"), *actors.values_list("pk", "name")]
        self.fields["person"] = forms.ChoiceField(choices=people, required=False)
        self.fields["action"] = forms.ChoiceField(label="Kind of action", choices=_kinds(), required=False)
        self.order_fields(["text", "person", "action"])

    def entries(self) -> QuerySet[Entry]:
        """None if a filter can't be read, so that an export never holds more than was asked for."""
        if not self.is_valid():
            return Entry.objects.none()
        asked, entries = self.cleaned_data, Entry.objects.all()
        if person := asked["person"]:
            entries = entries.filter(actor=None if person == _SYSTEM else person)
        if action := asked["action"]:
            entries = entries.filter(Q(action=action) | Q(action__startswith=f"{action}."))
        if asked["record"]:
            entries = entries.filter(of_record(asked["record"]))
        if asked["since"]:
            entries = entries.filter(at__gte=datetime.combine(asked["since"], time.min, UTC))
        if asked["until"]:
            entries = entries.filter(at__lte=datetime.combine(asked["until"], time.max, UTC))
        for word in asked["text"].split():
            entries = entries.filter(_mentions(word))
        return entries


def _mentions(word: str) -> Q:
    patterns = sentences().items()
    found = Q(action__in=[action for action, words in patterns if word.lower() in words.replace("{subject}", "")])
    for column in ("actor_name", "subject_name", "reason", "before", "after"):
        found |= Q(**{f"{column}__icontains": word})
    return found


def _kinds() -> list[Any]:
    groups: dict[str, list[tuple[str, str]]] = {}
    for action in Entry.objects.order_by("action").values_list("action", flat=True).distinct():
        kind, _, deed = action.partition(".")
        choices = groups.setdefault(_words(kind), [(kind, f"{_words(kind)}: anything")])
        choices.append((action, f"{_words(kind)}: {_words(deed).lower()}"))
    return [("", "Any"), *groups.items()]


def _words(name: str) -> str:
    return capfirst(name.replace("_", " ").replace(".", " "))
