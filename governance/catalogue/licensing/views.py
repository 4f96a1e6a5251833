from allauth.core import ratelimit
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Prefetch, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from governance.access.actions import add_organisation, rename_organisation
from governance.access.models import Organisation, Role, User
from governance.access.pages.invitations import hand_over
from governance.access.views import actor, for_roles, refusals_on
from governance.catalogue.licensing import actions, forms, requests
from governance.catalogue.models import AccessRequest, Licence
from governance.catalogue.visibility import Viewer


@for_roles(Role.ADMIN)
def organisations(request: HttpRequest) -> HttpResponse:
    form = forms.OrganisationForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            return redirect(add_organisation(actor(request), **form.cleaned_data))
    in_force = Prefetch("licences", Licence.objects.in_force().select_related("family"), to_attr="in_force")
    firms = Organisation.objects.annotate(headcount=Count("people", filter=Q(people__is_active=True)))
    asked = AccessRequest.objects.select_related("index")
    context = {
        "form": form,
        "page": Paginator(firms.prefetch_related(in_force).order_by("name"), 50).get_page(request.GET.get("page")),
        "open_requests": asked.filter(state=AccessRequest.State.OPEN),
        "answered_requests": asked.exclude(state=AccessRequest.State.OPEN).reverse()[:10],
    }
    return render(request, "clients/organisations.html", context)


@for_roles(Role.ADMIN)
def organisation(request: HttpRequest, pk: int) -> HttpResponse:
    firm = get_object_or_404(Organisation, pk=pk)
    form = forms.OrganisationForm(request.POST or None, initial={"name": firm.name})
    if form.is_valid():
        with refusals_on(form):
            rename_organisation(actor(request), firm, form.cleaned_data["name"])
            return redirect(firm)
    context = {
        "organisation": firm,
        "form": form,
        "licences": firm.licences.select_related("family"),
        "people": firm.people.prefetch_related("grants").order_by("-is_active", "name"),
        "invitations": firm.invitations.usable(),
        "page": Paginator(firm.downloads.select_related("person", "index"), 20).get_page(request.GET.get("page")),
    }
    return render(request, "clients/organisation.html", context)


@for_roles(Role.ADMIN)
def new_licence(request: HttpRequest, pk: int) -> HttpResponse:
    firm, form = get_object_or_404(Organisation, pk=pk), forms.LicenceForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            actions.grant_licence(actor(request), firm, **form.cleaned_data)
            messages.success(request, "The licence is granted.")
            return redirect(firm)
    return render(request, "clients/new_licence.html", {"organisation": firm, "form": form})


@for_roles(Role.ADMIN)
def licence(request: HttpRequest, pk: int) -> HttpResponse:
    licence, is_ending = get_object_or_404(Licence, pk=pk), "end" in request.POST
    terms = {"scopes": licence.scopes, "starts_on": licence.starts_on, "ends_on": licence.ends_on}
    form = forms.ChangeForm(None if is_ending else request.POST or None, initial=terms)
    end_form = forms.EndForm(request.POST if is_ending else None)
    if form.is_valid():
        with refusals_on(form):
            actions.change_licence(actor(request), licence, **form.cleaned_data)
            messages.success(request, "The licence is saved.")
            return redirect(licence.organisation)
    if end_form.is_valid():
        with refusals_on(end_form):
            actions.end_licence(actor(request), licence, **end_form.cleaned_data)
            messages.success(request, "The licence has ended.")
            return redirect(licence.organisation)
    return render(request, "clients/licence.html", {"licence": licence, "form": form, "end_form": end_form})


def request_access(request: HttpRequest) -> HttpResponse:
    viewer = Viewer(request.user)
    form = forms.RequestForm(request.POST or None, viewer, request.GET.get("index", ""))
    if not form.is_valid():
        return render(request, "clients/request_access.html", {"form": form})
    if not ratelimit.consume(request, action="request_access"):
        form.add_error(None, "Too many requests have come from your network. Try again in an hour.")
        return render(request, "clients/request_access.html", {"form": form}, status=429)
    with refusals_on(form):
        asked = requests.request_access(viewer, **form.cleaned_data)
        messages.success(request, f"Your request is with the site's admins. They will answer to {asked.email}.")
        return redirect(asked.index or "home")
    return render(request, "clients/request_access.html", {"form": form})


@never_cache
@for_roles(Role.ADMIN)
def access_request(request: HttpRequest, pk: int) -> HttpResponse:
    asked, is_declining = get_object_or_404(AccessRequest, pk=pk), "decline" in request.POST
    holder = User.objects.filter(email=asked.email).first()
    # Never by the firm's name, which is only what a stranger typed.
    initial = {"organisation": holder and holder.organisation, "family": asked.index and asked.index.family}
    form = forms.GrantForm(None if is_declining else request.POST or None, initial=initial)
    decline_form = forms.DeclineForm(request.POST if is_declining else None)
    if form.is_valid():
        with refusals_on(form):
            if path := requests.grant_request(actor(request), asked, **form.cleaned_data):
                return hand_over(request, asked.email, path, reverse("organisations"))
            messages.success(request, "The request is granted.")
            return redirect("organisations")
    if decline_form.is_valid():
        with refusals_on(decline_form):
            requests.decline_request(actor(request), asked, **decline_form.cleaned_data)
            messages.success(request, "The request is declined.")
            return redirect("organisations")
    context = {"asked": asked, "holder": holder, "form": form, "decline_form": decline_form}
    return render(request, "clients/access_request.html", context)
