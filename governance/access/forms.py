"""allauth's forms, in this site's words and with its audit trail."""

from typing import Any

from allauth.account import forms as allauth
from django.db import transaction

from governance.access import mail
from governance.access.models import User
from governance.audit.log import record, take_turn

_LABELS = {
    "login": "E-mail address",
    "email": "E-mail address",
    "oldpassword": "Current password",
    "password1": "New password",
    "password2": "The same again",
}
PASSWORD_HELP = "12 characters or more, and not a common one."


class _OurWords:
    fields: dict[str, Any]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.label = _LABELS.get(name, field.label)
            field.help_text = PASSWORD_HELP if name == "password1" else ""
            field.widget.attrs.pop("placeholder", None)


class SignInForm(_OurWords, allauth.LoginForm):  # type: ignore[misc]
    pass


class ConfirmPasswordForm(_OurWords, allauth.ReauthenticateForm):  # type: ignore[misc]
    pass


class ForgottenPasswordForm(_OurWords, allauth.ResetPasswordForm):  # type: ignore[misc]
    pass


class ChangePasswordForm(_OurWords, allauth.ChangePasswordForm):  # type: ignore[misc]
    @transaction.atomic
    def save(self) -> None:
        take_turn()
        super().save()
        record("password.changed", actor=self.user, subject=self.user)
        _warn(self.user)


class ResetPasswordForm(_OurWords, allauth.ResetPasswordKeyForm):  # type: ignore[misc]
    @transaction.atomic
    def save(self) -> None:
        take_turn()
        super().save()
        record("password.reset", actor=self.user, subject=self.user)
        _warn(self.user)


def _warn(person: User) -> None:
    body = f"Your password on {mail.absolute_url('/')} was changed. If that wasn't you, tell the site's admin now.\n"
    mail.send([person.email], "Your indexsite password was changed", body)
