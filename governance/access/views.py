"""What the pages of every app share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponseBase

from governance.access.models import Role, User
from governance.access.permissions import require_role

View = Callable[..., HttpResponseBase]


def for_roles(*roles: Role) -> Callable[[View], View]:
    """A visitor is sent to sign in, and someone without any of the roles gets 403."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            require_role(request.user, *roles)
            return view(request, *args, **kwargs)

        return login_required(guarded)

    return decorate


def actor(request: HttpRequest) -> User:
    """The person behind a request that has passed `for_roles`."""
    return cast(User, request.user)


@contextmanager
def refusals_on(form: BaseForm) -> Iterator[None]:
    """Puts an action's refusal on the form, by its field where the form has that. Redirect inside the block."""
    try:
        yield
    except ValidationError as refusal:
        errors = refusal.message_dict if hasattr(refusal, "error_dict") else {NON_FIELD_ERRORS: refusal.messages}
        for name, causes in errors.items():
            is_shown = name in form.fields and not form[name].is_hidden
            form.add_error(name if is_shown else None, ValidationError(causes))


@contextmanager
def outcome_shown(request: HttpRequest, success: str = "") -> Iterator[None]:
    """For a button that has no form of its own: the next page says how its action went."""
    try:
        yield
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
    else:
        if success:
            messages.success(request, success)
