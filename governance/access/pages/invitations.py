from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from governance.access import invitations, mail
from governance.access.forms import PASSWORD_HELP
from governance.access.models import Invitation, Role, User
from governance.access.pages.people import RolesForm
from governance.access.views import actor, for_roles, outcome_shown, refusals_on


class InvitationForm(RolesForm):
    name = forms.CharField(max_length=150, help_text="As the records will show it.")
    email = forms.EmailField(label="E-mail address")
    field_order = ["name", "email"]


class JoinForm(forms.Form):
    password = forms.CharField(
        strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"}), help_text=PASSWORD_HELP
    )
    again = forms.CharField(
        label="The same again", strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )

    def __init__(self, data: Any, invitation: Invitation) -> None:
        super().__init__(data)
        self.invitation = invitation

    def clean_password(self) -> str:
        password: str = self.cleaned_data["password"]
        validate_password(password, User(email=self.invitation.email, name=self.invitation.name))
        return password

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.data.get("password"):
            raise ValidationError("The two passwords differ.")


def hand_over(request: HttpRequest, email: str, path: str, back: str) -> HttpResponse:
    """After an invitation. The admin sees its link only if no mail server can carry it."""
    if mail.has_mail_server():
        messages.success(request, f"The invitation is on its way to {email}.")
        return redirect(back)
    link, days = request.build_absolute_uri(path), invitations.LIFETIME.days
    return render(request, "people/link.html", {"email": email, "link": link, "days": days, "back": back})


@never_cache
@for_roles(Role.ADMIN)
def invite(request: HttpRequest) -> HttpResponse:
    organisation = request.GET.get("organisation")
    initial = {"organisation": organisation, "roles": [Role.CLIENT]} if organisation else {}
    form = InvitationForm(request.POST or None, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            path = invitations.invite(actor(request), **form.cleaned_data)
            return hand_over(request, form.cleaned_data["email"], path, reverse("people"))
    return render(request, "people/invite.html", {"form": form})


@never_cache
@require_POST
@for_roles(Role.ADMIN)
def renew(request: HttpRequest, pk: int) -> HttpResponse:
    old = get_object_or_404(Invitation.objects.unanswered(), pk=pk)
    with outcome_shown(request):
        path = invitations.invite(
            actor(request), email=old.email, name=old.name, roles=old.roles, organisation=old.organisation
        )
        return hand_over(request, old.email, path, reverse("people"))
    return redirect("people")


@require_POST
@for_roles(Role.ADMIN)
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    with outcome_shown(request, "The invitation is withdrawn, and its link no longer works."):
        invitations.withdraw_invitation(actor(request), get_object_or_404(Invitation, pk=pk))
    return redirect("people")


@never_cache
@sensitive_post_parameters()
def accept(request: HttpRequest, key: str) -> HttpResponse:
    if not (invitation := invitations.invitation_for(key)):
        return render(request, "people/join.html", status=404)
    form = JoinForm(request.POST or None, invitation)
    if form.is_valid():
        with refusals_on(form):
            login(request, invitations.accept_invitation(key, form.cleaned_data["password"]))
            return redirect("inbox")
    return render(request, "people/join.html", {"invitation": invitation, "form": form})
