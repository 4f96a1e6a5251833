"""An admin's pages about other people."""

from allauth.mfa.models import Authenticator
from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from governance.access import actions, two_factor
from governance.access.models import Invitation, Organisation, Role, User
from governance.access.views import actor, for_roles, outcome_shown, refusals_on

_ROLE_CHOICES = [
    (Role.CLIENT, "Client: uses their organisation's licences"),
    (Role.STAFF, "Staff: data, announcements and the daily close"),
    (Role.COMMITTEE, "Committee member: votes and reviews"),
    (Role.ADMIN, "Admin: methodologies, people, licences and policies"),
]


class RolesForm(forms.Form):
    roles = forms.TypedMultipleChoiceField(
        choices=_ROLE_CHOICES, coerce=Role, widget=forms.CheckboxSelectMultiple, required=False
    )
    organisation = forms.ModelChoiceField(
        Organisation.objects.all(), required=False, empty_label="None", help_text="Whose licences a client uses."
    )


class PersonForm(RolesForm):
    reason = forms.CharField(label="Why (optional)", required=False, max_length=1000)


class ReasonForm(forms.Form):
    reason = forms.CharField(label="Why", max_length=1000)


class SearchForm(forms.Form):
    q = forms.CharField(label="Name, address or organisation", required=False)
    role = forms.ChoiceField(choices=[("", "Any"), *Role.choices], required=False)


@for_roles(Role.ADMIN)
def people(request: HttpRequest) -> HttpResponse:
    search = SearchForm(request.GET)
    search.is_valid()
    found = User.objects.select_related("organisation").prefetch_related("grants").order_by("-is_active", "name", "pk")
    if text := search.cleaned_data.get("q"):
        found = found.filter(Q(name__icontains=text) | Q(email__icontains=text) | Q(organisation__name__icontains=text))
    if role := search.cleaned_data.get("role"):
        found = found.filter(grants__role=role)
    found = found.annotate(has_two_factor=Exists(Authenticator.objects.filter(user=OuterRef("pk"))))
    invitations = Invitation.objects.unanswered().select_related("organisation")
    context = {
        "search": search,
        "page": Paginator(found, 50).get_page(request.GET.get("page")),
        "invitations": invitations.annotate(is_usable=Exists(Invitation.objects.usable().filter(pk=OuterRef("pk")))),
    }
    return render(request, "people/people.html", context)


@for_roles(Role.ADMIN)
def person(request: HttpRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    held = list(person.grants.values_list("role", flat=True))
    form = PersonForm(request.POST or None, initial={"roles": held, "organisation": person.organisation})
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            actions.set_organisation(actor(request), person, form.cleaned_data["organisation"])
            actions.set_roles(actor(request), person, form.cleaned_data["roles"], reason=form.cleaned_data["reason"])
            messages.success(request, "The roles and the organisation are saved.")
            return redirect(person if Role.ADMIN in actor(request).roles else "inbox")
        person.refresh_from_db()
    context = {
        "person": person,
        "form": form,
        "former_roles": [role for role in Role if role in held],
        "tokens": person.tokens.valid(),
        "has_two_factor": two_factor.is_set_up(person),
    }
    return render(request, "people/person.html", context)


@for_roles(Role.ADMIN)
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    person, form = get_object_or_404(User, pk=pk), ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            actions.remove_person(actor(request), person, form.cleaned_data["reason"])
            messages.success(request, f"{person} is removed.")
            return redirect("home" if person == request.user else person)
    return render(request, "people/remove.html", {"person": person, "form": form})


@require_POST
@for_roles(Role.ADMIN)
def restore(request: HttpRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    with outcome_shown(request, f"{person} can sign in again."):
        actions.restore_person(actor(request), person)
    return redirect(person)


@for_roles(Role.ADMIN)
def reset_two_factor(request: HttpRequest, pk: int) -> HttpResponse:
    person, form = get_object_or_404(User, pk=pk), ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            two_factor.reset_two_factor(actor(request), person, form.cleaned_data["reason"])
            messages.success(request, f"{person} can now sign in with their password, and set it up again.")
            return redirect(person)
    return render(request, "people/reset_two_factor.html", {"person": person, "form": form})
