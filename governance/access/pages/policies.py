from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from governance.access.models import Policy, Role
from governance.access.permissions import INSIDERS, has_role, require_role
from governance.access.policies import BOUNDS, NeedsCommittee, has_had_committee, label, set_policies
from governance.access.views import actor, for_roles, refusals_on

_GROUPS = {
    "Decisions": ["consultation_days", "voting_days", "quorum", "restatement_days", "review_months"],
    "Notice": ["notice_days", "termination_notice_days", "component_notice_days", "event_notice_days"],
    "Sign-in": ["two_factor_admin", "two_factor_committee", "two_factor_staff", "two_factor_client"],
    "Trying the product alone": ["one_person_mode"],
}


class PolicyForm(forms.Form):
    reason = forms.CharField(label="Why they change", widget=forms.Textarea({"rows": 2}), max_length=1000)

    def __init__(self, data: Any) -> None:
        super().__init__(data, initial=Policy.current().values())
        for name in self.initial:
            words = label(name).capitalize()
            if name in BOUNDS:
                self.fields[name] = forms.IntegerField(
                    label=words, min_value=BOUNDS[name][0], max_value=BOUNDS[name][1]
                )
            else:
                self.fields[name] = forms.BooleanField(label=words, required=False)
        self.fields["one_person_mode"].help_text = (
            "One may approve and check one's own work, and every such record says so. "
            "It takes the roles of admin, staff and committee member to do everything alone."
        )

    def groups(self) -> dict[str, list[forms.BoundField]]:
        return {title: [self[name] for name in names] for title, names in _GROUPS.items()}


@for_roles(*INSIDERS)
def policies(request: HttpRequest) -> HttpResponse:
    form = PolicyForm(request.POST or None)
    if request.method == "POST":
        require_role(request.user, Role.ADMIN)
    if form.is_valid():
        new = {name: form.cleaned_data[name] for name in form.initial}
        with refusals_on(form):
            try:
                set_policies(actor(request), new, form.cleaned_data["reason"])
            except NeedsCommittee as refusal:
                messages.warning(request, f"Nothing has changed yet. {refusal.message}")
                return redirect(reverse("propose_policy", query=form.cleaned_data))
            messages.success(request, "The policies are saved.")
            return redirect("policies")
    context = {
        "form": form,
        "policy": Policy.current(),
        "may_edit": has_role(request.user, Role.ADMIN),
        "has_had_committee": has_had_committee(),
    }
    return render(request, "policies/policies.html", context)
