"""A person's own account and tokens."""

from datetime import timedelta
from typing import Any

from django import forms
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from governance.access import tokens, two_factor
from governance.access.models import Role, Token, TokenScope, User
from governance.access.permissions import has_role
from governance.access.views import actor, for_roles, outcome_shown, refusals_on
from governance.audit import clock


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it, such as “Nightly import”.")
    scopes = forms.TypedMultipleChoiceField(
        label="What it may do", coerce=TokenScope, widget=forms.CheckboxSelectMultiple, initial=[TokenScope.READ]
    )
    days = forms.TypedChoiceField(
        label="Expires after", coerce=int, initial=90, choices=[(30, "30 days"), (90, "90 days"), (365, "A year")]
    )

    def __init__(self, data: Any, owner: User) -> None:
        super().__init__(data)
        field = self.fields["scopes"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(scope, scope.label) for scope in tokens.scopes_open_to(owner)]


@login_required
def account(request: HttpRequest) -> HttpResponse:
    person = actor(request)
    context = {
        "tokens": person.tokens.valid(),
        "is_client": has_role(person, Role.CLIENT),
        "has_two_factor": two_factor.is_set_up(person),
        "needs_two_factor": two_factor.is_required(person),
    }
    return render(request, "account/account.html", context)


@never_cache
@for_roles(*Role)
def new_token(request: HttpRequest) -> HttpResponse:
    form = TokenForm(request.POST or None, actor(request))
    if form.is_valid():
        name, expires_on = form.cleaned_data["name"], clock.today() + timedelta(days=form.cleaned_data["days"])
        with refusals_on(form):
            secret = tokens.make_token(
                actor(request), name=name, scopes=form.cleaned_data["scopes"], expires_on=expires_on
            )
            # In this answer alone: a redirect would have to store the secret.
            return render(request, "account/token.html", {"name": name, "secret": secret, "expires_on": expires_on})
    return render(request, "account/new_token.html", {"form": form})


@require_POST
@login_required
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(Token, pk=pk)
    with outcome_shown(request, f"The token “{token.name}” is revoked."):
        tokens.revoke_token(actor(request), token)
    return redirect("account" if token.owner == request.user else token.owner)
