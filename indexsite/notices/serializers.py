"""Notices and drafts as the API gives and takes them."""

from typing import Any

from rest_framework import serializers

from calculations.market.events import Event
from governance.announcements import drafting
from governance.announcements.events import entered
from governance.announcements.models import Announcement, Draft
from governance.announcements.terms import TYPES
from governance.catalogue.models import Index, Scope
from indexsite.notices.forms import LONGEST_BODY

Serializer = serializers.Serializer[Any]


class NoticeQuery(Serializer):
    """For the schema. The filter is the public page's form."""

    q = serializers.CharField(required=False, help_text="Words in the notice, or an index's name, code or ISIN.")
    index = serializers.CharField(required=False)
    kind = serializers.ChoiceField(Announcement.Kind.choices, required=False)
    to = serializers.DateField(required=False)

    def get_fields(self) -> dict[str, Any]:
        return {"from": serializers.DateField(required=False), **super().get_fields()}


class EventTerms(Serializer):
    ex_date = serializers.DateField()
    instrument = serializers.CharField(max_length=200)
    type = serializers.ChoiceField(list(TYPES))
    amount = serializers.FloatField(allow_null=True, default=None)
    currency = serializers.CharField(allow_blank=True, default="", max_length=3, help_text="Empty is the instrument's.")
    ratio = serializers.FloatField(allow_null=True, default=None)
    other = serializers.CharField(allow_blank=True, default="", max_length=200)


class NoticeEvent(Serializer):
    terms = EventTerms(source="event")
    name = serializers.CharField()
    indices = serializers.ListField(child=serializers.CharField(), source="index_codes")
    is_short = serializers.BooleanField()


class NoticeTable(Serializer):
    index = serializers.CharField(source="index_code")
    scope = serializers.ChoiceField(Scope.choices)
    caption = serializers.CharField()
    columns = serializers.ListField(child=serializers.CharField(allow_blank=True))
    rows = serializers.ListField(child=serializers.ListField(child=serializers.CharField(allow_blank=True)))


class NoticeText(Serializer):
    id = serializers.IntegerField(source="announcement.pk")
    version = serializers.IntegerField(source="edition.number")
    kind = serializers.ChoiceField(Announcement.Kind.choices, source="announcement.kind")
    title = serializers.CharField()
    body = serializers.CharField(allow_blank=True, help_text="Markdown.")
    link = serializers.CharField(allow_blank=True)
    indices = serializers.ListField(child=serializers.CharField(), source="index_codes")
    events = NoticeEvent(many=True)
    tables = NoticeTable(many=True)
    withheld = serializers.ListField(child=serializers.CharField(), help_text="Indices whose tables need a licence.")
    is_short = serializers.BooleanField()
    short_reason = serializers.CharField(allow_blank=True)
    note = serializers.CharField(allow_blank=True, help_text="Why it is revised or withdrawn.")
    status = serializers.CharField(help_text="published, revised or withdrawn.")


class Notice(NoticeText):
    published_at = serializers.DateTimeField(source="edition.published_at")
    url = serializers.CharField(source="announcement.get_absolute_url")
    is_illustration = serializers.BooleanField(source="announcement.is_illustration")
    is_self_checked = serializers.BooleanField(source="edition.is_self_checked")


class NoticePage(Serializer):
    count = serializers.IntegerField()
    next = serializers.URLField(allow_null=True)
    previous = serializers.URLField(allow_null=True)
    results = Notice(many=True)


class EffectChange(Serializer):
    figure = serializers.CharField()
    before = serializers.FloatField()
    after = serializers.FloatField()


class EventEffect(Serializer):
    index = serializers.CharField(source="index.code")
    day = serializers.DateField(allow_null=True)
    changes = EffectChange(many=True)
    remark = serializers.CharField(allow_blank=True)
    stops = serializers.BooleanField()
    is_past = serializers.BooleanField()


class DraftSummary(Serializer):
    id = serializers.IntegerField(source="pk")
    title = serializers.CharField()
    description = serializers.CharField()
    publish_at = serializers.DateTimeField(allow_null=True)
    checked_by = serializers.CharField(allow_null=True)


class NoticeDraft(DraftSummary):
    fingerprint = serializers.CharField(help_text="Give it with the check.")
    stamp = serializers.CharField(help_text="Give it with an edit.")
    notice = NoticeText(help_text="What it would publish.")
    effects = EventEffect(many=True)


def _optional(longest: int, help_text: str = "") -> serializers.CharField:
    return serializers.CharField(allow_blank=True, default="", max_length=longest, help_text=help_text)


class Writing(Serializer):
    """Either `event`, or `title` with `indices`, `link` and `publish_at`."""

    title = _optional(200)
    body = _optional(LONGEST_BODY, "Markdown.")
    indices = serializers.SlugRelatedField(slug_field="code", queryset=Index.objects.all(), many=True, required=False)
    link = _optional(500, "A path on this site.")
    publish_at = serializers.DateTimeField(allow_null=True, default=None)
    event = EventTerms(required=False)
    short_reason = _optional(2000)

    def write(self, draft: Draft) -> None:
        values = {"indices": []} | self.validated_data
        common = {"body": values["body"], "note": values.get("note", "")}
        of_text = {name: values[name] for name in ("title", "indices", "link", "publish_at")}
        is_new = draft.announcement.kind == Announcement.Kind.CORPORATE_ACTION and not draft.announcement.latest
        if (is_new or bool(draft.replaces)) != ("event" in values):
            raise serializers.ValidationError({"event": ["A corporate action needs this, and no other notice has it."]})
        if "event" not in values:
            return drafting.write_text(draft, **of_text, **common)
        if given := [name for name, value in of_text.items() if value]:
            raise serializers.ValidationError({name: ["A corporate action can’t be given this."] for name in given})
        return drafting.write_event(
            draft, entered(Event(**values["event"])), short_reason=values["short_reason"], **common
        )


class NewNotice(Writing):
    kind = serializers.ChoiceField(Announcement.Kind.choices)


class NoticeWithdrawal(Serializer):
    note = _optional(2000, "Why a published notice is revised or withdrawn.")
    stamp = _optional(64, "That of the draft, if there is one.")
    instrument = _optional(200, "In a day's list of dividends, whose is meant.")


class NoticeEdit(Writing, NoticeWithdrawal):
    """The whole of the new text."""


class NoticeCheck(Serializer):
    fingerprint = serializers.CharField(max_length=64)
    short_reason = _optional(2000, "Needed if the notice has become short while it waited.")
