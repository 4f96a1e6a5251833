from allauth.account.utils import get_next_redirect_url
from django.conf import settings
from django.contrib.auth import login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from indexsite.demo.accounts import offered_accounts


@require_POST
def sign_in_as(request: HttpRequest) -> HttpResponse:
    offered = {person.email: person for group in offered_accounts() for person in group.people}
    person = offered.get(request.POST.get("email", ""))
    if person is None:
        raise Http404
    login(request, person)
    return redirect(get_next_redirect_url(request) or settings.LOGIN_REDIRECT_URL)
