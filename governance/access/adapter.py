from typing import Any
from urllib.parse import urlsplit

from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest
from django.urls import reverse

from governance.access import mail, two_factor
from governance.access.models import User


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    """allauth, with this site's policy and words."""

    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": "That e-mail address and password don't match an account.",
        "too_many_login_attempts": "Too many failed attempts. Try again in five minutes.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def add_message(self, *args: Any, **kwargs: Any) -> None:
        """No "you have signed in" notices: the page's header shows who is signed in."""

    def set_password(self, user: User, password: str) -> None:
        user.set_password(password)
        # Nothing else, so that it can't undo a removal made at the same moment.
        user.save(update_fields=["password"])

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        messages.success(request, "Your password is changed, and you are signed out everywhere else.")
        return reverse("account")

    def send_password_reset_mail(self, user: User, email: str, context: dict[str, Any]) -> None:
        # On the site's own address, never the one that the request named.
        link = mail.absolute_url(urlsplit(context["password_reset_url"]).path)
        body = (
            f"Choose a new password here:\n{link}\n\n"
            f"The link works once, for {settings.PASSWORD_RESET_TIMEOUT // 3600} hours. "
            "If you didn't ask for it, ignore this message.\n"
        )
        mail.send([user.email], "Reset your indexsite password", body, is_secret=True)


class TwoFactorAdapter(DefaultMFAAdapter):  # type: ignore[misc]
    error_messages = DefaultMFAAdapter.error_messages | {
        "cannot_delete_authenticator": "Your role needs two-factor sign-in, so it can't be turned off.",
        "incorrect_code": "That code is wrong, or has been used.",
    }

    def get_totp_issuer(self) -> str:
        return f"indexsite at {urlsplit(settings.SITE_URL).hostname}"

    def can_delete_authenticator(self, authenticator: Authenticator) -> bool:
        return not two_factor.is_required(authenticator.user)
