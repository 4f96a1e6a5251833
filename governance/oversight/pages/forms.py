"""The forms of a proposal: what all kinds have, and each kind's own terms."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet

from calculations.arrays import YEARS
from governance.access.widgets import DateInput
from governance.audit import clock
from governance.catalogue.models import Constituent, Index
from governance.marketdata.models import Instrument
from governance.oversight import lists
from governance.oversight.kinds import kind_of
from governance.oversight.kinds.data import ACTIONS, TREATMENTS
from governance.oversight.kinds.decisions import DISRUPTIONS
from governance.oversight.models import Proposal, Vote

MAX_UPLOAD = 10 * 2**20
_SUGGESTING = forms.TextInput({"list": "components", "autocomplete": "off"})
_DATE_LABELS = {
    Proposal.Kind.LAUNCH: ("Live from", "Leave it empty to go live with the approval."),
    Proposal.Kind.TERMINATION: ("Last day with a level", ""),
    Proposal.Kind.COMPONENTS: ("Adopted at the close of", ""),
    Proposal.Kind.ADJUSTMENT: ("Applied from the open of", ""),
}


def text_area(
    label: str, rows: int = 3, *, required: bool = False, help_text: str = "", limit: int = 10_000
) -> forms.CharField:
    widget = forms.Textarea({"rows": rows})
    return forms.CharField(label=label, widget=widget, required=required, help_text=help_text, max_length=limit)


def yes_or_no(label: str, yes: str, no: str, *, required: bool = True) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label,
        choices=[(True, yes), (False, no)],
        coerce=lambda text: text == "True",
        empty_value=None,
        required=required,
        widget=forms.RadioSelect,
    )


def plausible_day(day: date) -> None:
    if day.year not in YEARS:
        raise ValidationError(f"Enter a date between {YEARS[0]} and {YEARS[-1]}.")


def content_of(file: UploadedFile) -> bytes:
    if (file.size or 0) > MAX_UPLOAD:
        raise ValidationError(f"A file may have at most {MAX_UPLOAD >> 20} MB.")
    content: bytes = file.read()
    return content


class ProposalForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    title = forms.CharField(max_length=200)
    reason = text_area("Reason", help_text="The vote can't open without one. It is published with the decision.")
    effective = forms.DateField(label="Effective date", required=False, widget=DateInput, validators=[plausible_day])
    is_material = yes_or_no(
        "Is the change material?",
        "Yes, so it is consulted on first",
        "No, so it goes straight to the vote",
        required=False,
    )
    materiality = text_area("Why is it material, or why not?", 2)
    is_urgent = forms.BooleanField(label="Urgent: skip the consultation and the notice period", required=False)
    urgency = text_area("Why is it urgent?", 2, help_text="This is published too.")

    def __init__(self, proposal: Proposal, data: Mapping[str, Any] | None) -> None:
        super().__init__(data, initial={name: getattr(proposal, name) for name in self.base_fields})
        kind = kind_of(proposal)
        label, help_text = _DATE_LABELS.get(Proposal.Kind(proposal.kind), ("Effective date", ""))
        self.fields["effective"].label = label
        self.fields["effective"].help_text = (
            help_text or "If the approval leaves too little notice, it moves on by itself."
        )
        if not kind.may_be_material:
            self.fields["is_urgent"].label = "Urgent: skip the notice period"
        unused = [] if kind.may_be_material else ["is_material", "materiality"]
        unused += [] if kind.is_dated else ["effective"]
        unused += [] if kind.is_dated and proposal.kind != Proposal.Kind.LAUNCH else ["is_urgent", "urgency"]
        for name in unused:
            del self.fields[name]


class TermsForm(forms.Form):
    """Its fields are named as the terms are. By itself, it serves the kinds whose terms nobody edits."""

    def __init__(self, proposal: Proposal, data: Mapping[str, Any] | None, files: Any) -> None:
        super().__init__(data, files, initial=proposal.terms)
        self.proposal = proposal

    def changes(self) -> dict[str, Any]:
        return {"terms": dict(self.cleaned_data)}


class GuidelineForm(TermsForm):
    guideline = text_area(
        "Guideline text", 10, help_text="In Markdown. It is shown below the generated rules.", limit=200_000
    )
    pdf = forms.FileField(label="Guideline as a PDF (optional)", required=False)
    remove_pdf = forms.BooleanField(label="Remove the PDF that it has", required=False)
    rebalance = forms.BooleanField(label="Rebalance the baskets at the close of the effective date", required=False)

    def __init__(self, proposal: Proposal, data: Mapping[str, Any] | None, files: Any) -> None:
        super().__init__(proposal, data, files)
        if not proposal.pdf:
            del self.fields["remove_pdf"]
        if proposal.kind == Proposal.Kind.LAUNCH:
            del self.fields["rebalance"]

    def clean_pdf(self) -> bytes | None:
        if not (file := self.cleaned_data["pdf"]):
            return None
        if not (content := content_of(file)).startswith(b"%PDF-"):
            raise ValidationError("That file is not a PDF.")
        return content

    def changes(self) -> dict[str, Any]:
        terms = dict(self.cleaned_data)
        pdf, is_removed = terms.pop("pdf"), terms.pop("remove_pdf", False)
        return {"terms": terms} | ({"pdf": pdf or b""} if pdf or is_removed else {})


class ListForm(TermsForm):
    names = text_area(
        "Components",
        10,
        help_text="The whole list, one instrument to a line. For given weights, add each in percent: AAA, 12.5",
        limit=1_000_000,
    )
    file = forms.FileField(label="Or a CSV or Excel file", required=False)

    def __init__(self, proposal: Proposal, data: Mapping[str, Any] | None, files: Any) -> None:
        super().__init__(proposal, data, files)
        self.initial = {"names": self._as_text(proposal.terms["rows"])}

    def clean(self) -> dict[str, Any]:
        file = self.cleaned_data.get("file")
        try:
            cells = (
                lists.file_cells(file.name, content_of(file))
                if file
                else lists.text_cells(self.cleaned_data.get("names", ""))
            )
            rows = lists.list_rows(cells)
        except ValidationError as refusal:
            raise ValidationError({"file" if file else "names": refusal.messages}) from refusal
        # A browser doesn't send a file twice, so its names take the place of those in the box.
        self.data = {"names": self._as_text(rows)}
        return {"rows": rows}

    @staticmethod
    def _as_text(rows: Any) -> str:
        return "\n".join(name if weight is None else f"{name}\t{weight}" for name, weight in rows)


class TerminationForm(TermsForm):
    indices = forms.MultipleChoiceField(label="Indices that end", widget=forms.CheckboxSelectMultiple)
    successor = forms.ChoiceField(required=False)

    def __init__(self, proposal: Proposal, data: Mapping[str, Any] | None, files: Any) -> None:
        super().__init__(proposal, data, files)
        running = Index.objects.filter(ends_on=None)
        _offer(self.fields["indices"], running.filter(family=proposal.family))
        _offer(self.fields["successor"], running, blank="None")


class _OneIndexForm(TermsForm):
    index = forms.ChoiceField()

    def __init__(self, proposal: Proposal, data: Mapping[str, Any] | None, files: Any) -> None:
        super().__init__(proposal, data, files)
        _offer(self.fields["index"], Index.objects.filter(family=proposal.family))

    def components(self) -> QuerySet[Instrument]:
        """What the page suggests as an id is typed."""
        held = Constituent.objects.filter(index__family=self.proposal.family)
        return Instrument.objects.filter(code__in=held.values("instrument"))


def underlying_of(index: Index) -> str | None:
    """The index whose levels are all that this one holds, if there is one."""
    base = index.family.methodology().rules_on(index.code, clock.today()).base
    return base.index if base.block == "index" else None


class AdjustmentForm(_OneIndexForm):
    instrument = forms.CharField(
        label="Component", max_length=200, widget=_SUGGESTING, help_text="Type its id or name, and choose it."
    )
    action = forms.ChoiceField(label="Decision", choices=ACTIONS, widget=forms.RadioSelect)
    other = forms.CharField(
        label="The instrument that replaces it", max_length=200, required=False, help_text="Its id."
    )
    price = forms.FloatField(
        min_value=0, required=False, help_text="In its own currency. Leave it empty for its own closes."
    )
    treatment = forms.ChoiceField(label="Treatment of the event", choices={"": "Choose…"} | TREATMENTS, required=False)

    def __init__(self, proposal: Proposal, data: Mapping[str, Any] | None, files: Any) -> None:
        super().__init__(proposal, data, files)
        self.fields["index"].help_text = "Indices that are built on it follow. Any other needs a proposal of its own."

    def clean_index(self) -> str:
        code: str = self.cleaned_data["index"]
        if underlying := underlying_of(Index.objects.get(code=code)):
            raise ValidationError(f"{code} has no components of its own. Adjust {underlying}, on which it is built.")
        return code

    def clean(self) -> None:
        """The page hides the fields that the decision doesn't use, so what was left in them doesn't count."""
        terms, action = self.cleaned_data, self.cleaned_data.get("action")
        for name, needed_for in (("other", "replace"), ("treatment", "treat_event")):
            if action != needed_for:
                self.errors.pop(name, None)
                terms[name] = ""
            elif terms.get(name) == "":
                self.add_error(name, "This decision needs it.")
        if action in ("treat_event", "cancel"):
            self.errors.pop("price", None)
            terms["price"] = None


class DisruptionForm(_OneIndexForm):
    event = forms.ChoiceField(choices=DISRUPTIONS)
    instrument = forms.CharField(
        label="Fund or component concerned, if any", max_length=200, required=False, widget=_SUGGESTING
    )
    occurred = forms.DateField(label="Date of the event", widget=DateInput, validators=[plausible_day])
    answer = text_area(
        "What is to be done",
        help_text="A change of the rules, such as substituting a fund, is an amendment of its own.",
    )


def _offer(field: forms.Field, indices: Any, blank: str = "") -> None:
    assert isinstance(field, forms.ChoiceField)
    field.choices = [
        *([("", blank)] if blank else []),
        *((index.code, f"{index.name} ({index.code})") for index in indices),
    ]


TERMS_FORMS: dict[str, type[TermsForm]] = {
    Proposal.Kind.LAUNCH: GuidelineForm,
    Proposal.Kind.AMENDMENT: GuidelineForm,
    Proposal.Kind.COMPONENTS: ListForm,
    Proposal.Kind.TERMINATION: TerminationForm,
    Proposal.Kind.POLICY: TermsForm,
    Proposal.Kind.RESTATEMENT: TermsForm,
    Proposal.Kind.DISRUPTION: DisruptionForm,
    Proposal.Kind.ADJUSTMENT: AdjustmentForm,
}


class VoteForm(forms.Form):
    digest = forms.CharField(widget=forms.HiddenInput)
    has_conflict = yes_or_no(
        "Do you have a conflict of interest in this proposal?", "Yes, so I take no part", "No, I have none"
    )
    reason = text_area("Your reason", 2, help_text="Needed for anything but a vote in favour.")
    choice = forms.ChoiceField(choices=[*Vote.Choice.choices, ("send_back", "")], widget=forms.HiddenInput)

    def clean(self) -> None:
        has_conflict, choice = self.cleaned_data.get("has_conflict"), self.cleaned_data.get("choice")
        if has_conflict and choice != Vote.Choice.CONFLICT:
            self.add_error("has_conflict", "With a conflict of interest you can't vote. Declare it instead.")
        elif has_conflict is False and choice == Vote.Choice.CONFLICT:
            self.add_error("has_conflict", "To declare a conflict, answer yes.")
