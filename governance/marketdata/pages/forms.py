"""The forms that more than one page has."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction

from governance.access.models import User
from governance.marketdata import instruments
from governance.marketdata.models import Instrument


class ReasonField(forms.CharField):
    def __init__(self) -> None:
        super().__init__(max_length=2000, widget=forms.Textarea({"rows": 2}), help_text="Kept in the audit trail.")


class ParticularsForm(forms.Form):
    name = forms.CharField(max_length=300, required=False)
    currency = forms.CharField(max_length=3, help_text="Of its closes, such as EUR. GBX is pence, and GBP pounds.")
    exchange = forms.CharField(max_length=4, required=False, help_text="A MIC, such as XNYS. Empty for a fund.")
    country = forms.CharField(max_length=2, required=False, help_text="Two letters. It decides withholding tax.")


class UnknownForm(ParticularsForm):
    """A row that describes an id, or says which instrument it stands for. It may be left empty."""

    instrument = forms.CharField(max_length=200, widget=forms.HiddenInput)
    same_as = forms.CharField(label="Or the same as", max_length=200, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["currency"].required = False
        for field in self.visible_fields():
            field.field.help_text = ""
            field.field.widget.attrs["aria-label"] = f"{field.label}: {self['instrument'].value()}"

    def clean(self) -> None:
        given = self.cleaned_data
        is_described = any(given.get(field) for field in instruments.PARTICULARS)
        if given.get("same_as"):
            if is_described:
                self.add_error("same_as", "Describe it, or name another instrument, but not both.")
            elif not Instrument.objects.filter(code=given["same_as"]).exists():
                self.add_error("same_as", "There is no instrument with this id.")
        elif is_described:
            for field in (field for field in instruments.PARTICULARS if field in given):
                try:
                    instruments.parsed(field, instruments.PARTICULARS[field], given[field])
                except ValidationError as error:
                    self.add_error(None, error)


class _UnknownForms(forms.BaseFormSet):  # type: ignore[type-arg]
    def is_filled_in(self) -> bool:
        return any(field.data for form in self for field in form.visible_fields())

    def has_aliases(self) -> bool:
        return any(form["same_as"].data for form in self)

    def save(self, actor: User) -> bool:
        """Whether it is done. If not, the forms say why."""
        if not self.is_valid():
            return False
        described = [row for row in self.cleaned_data if row.get("currency")]
        aliases = [row for row in self.cleaned_data if row.get("same_as")]
        try:
            if not described and not aliases:
                raise ValidationError("Fill in at least one row.")
            with transaction.atomic():
                if described:
                    instruments.describe(actor, described)
                for row in aliases:
                    instruments.add_alias(actor, row["same_as"], row["instrument"])
        except ValidationError as error:
            self.non_form_errors().extend(error.messages)
            return False
        return True


def unknown_forms(data: Any, ids: Sequence[str]) -> Any:
    factory = forms.formset_factory(UnknownForm, _UnknownForms, extra=0)
    return factory(data, initial=[{"instrument": code} for code in ids], prefix="unknown")


class SearchForm(forms.Form):
    q = forms.CharField(label="Search", max_length=200, required=False, widget=forms.SearchInput)

    def words(self) -> str:
        return str(self.cleaned_data["q"]) if self.is_valid() else ""
