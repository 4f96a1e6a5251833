from typing import Any

from django import forms

from governance.access.models import Organisation, User
from governance.access.widgets import DateInput
from governance.audit import clock
from governance.catalogue.models import Family, Index, Scope
from governance.catalogue.visibility import Viewer


class OrganisationForm(forms.Form):
    name = forms.CharField(max_length=200)


class TermsForm(forms.Form):
    scopes = forms.TypedMultipleChoiceField(
        label="What it covers",
        choices=Scope.choices,
        coerce=Scope,
        initial=[Scope.LEVELS],
        widget=forms.CheckboxSelectMultiple,
    )
    starts_on = forms.DateField(label="First day", initial=clock.today, widget=DateInput())
    ends_on = forms.DateField(label="Last day", required=False, widget=DateInput(), help_text="Empty for no end.")


class LicenceForm(TermsForm):
    family = forms.ModelChoiceField(Family.objects.all(), label="Index family", empty_label="Choose one")
    field_order = ["family"]


class ChangeForm(TermsForm):
    reason = forms.CharField(label="Why (optional)", required=False, max_length=1000)


class EndForm(forms.Form):
    prefix = "end"
    reason = forms.CharField(label="Why it ends", max_length=1000)


class GrantForm(LicenceForm):
    organisation = forms.ModelChoiceField(
        Organisation.objects.all(),
        required=False,
        empty_label="A new one, named as in the request",
        help_text="They will be able to use all of its licences.",
    )
    field_order = ["organisation", "family"]


class DeclineForm(forms.Form):
    answer = forms.CharField(
        label="Your answer",
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
        help_text="It is mailed to them. Leave it empty to send nothing.",
    )


class IndexChoice(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, index: Index) -> str:
        return f"{index.name} ({index.code})"


class RequestForm(forms.Form):
    name = forms.CharField(label="Your name", max_length=150)
    email = forms.EmailField(label="Work e-mail address", max_length=254)
    firm = forms.CharField(label="Organisation", max_length=200)
    message = forms.CharField(
        label="What you need it for (optional)", required=False, max_length=2000, widget=forms.Textarea({"rows": 4})
    )

    def __init__(self, data: Any, viewer: Viewer, code: str) -> None:
        # A code that the visitor may not know is no choice, just as one that doesn't exist.
        super().__init__(data, initial={"index": code.upper()})
        self.fields["index"] = IndexChoice(
            viewer.indices(), to_field_name="code", required=False, empty_label="Several, or not sure"
        )
        self.order_fields(["name", "email", "firm", "index"])
        if isinstance(person := viewer.visitor, User):
            self.initial = {**self.initial, "name": person.name, "email": person.email, "firm": person.organisation}
            self.fields["name"].disabled = self.fields["email"].disabled = True
