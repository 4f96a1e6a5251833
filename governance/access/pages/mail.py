from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from governance.access import mail
from governance.access.jobs import MAX_REFUSALS
from governance.access.models import Role
from governance.access.views import actor, for_roles, outcome_shown


@for_roles(Role.ADMIN)
def undelivered(request: HttpRequest) -> HttpResponse:
    """Never a message's body, which may hold the link that resets a password."""
    if request.method == "POST":
        with outcome_shown(request, "They are being tried again."):
            mail.try_again(actor(request))
        return redirect("undelivered_mail")
    page = Paginator(mail.undelivered().defer("body"), 50).get_page(request.GET.get("page"))
    context = {"page": page, "has_mail_server": mail.has_mail_server(), "max_refusals": MAX_REFUSALS}
    return render(request, "people/mail.html", context)


@require_POST
@for_roles(Role.ADMIN)
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    with outcome_shown(request, "The message is discarded."):
        mail.discard(actor(request), get_object_or_404(mail.undelivered(), pk=pk))
    return redirect("undelivered_mail")
