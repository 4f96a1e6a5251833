"""allauth's two-factor pages, each with its audit entry in the transaction of its change."""

from typing import Any

from allauth.mfa.recovery_codes.views import GenerateRecoveryCodesView
from allauth.mfa.totp.views import ActivateTOTPView, DeactivateTOTPView
from django.contrib.auth import update_session_auth_hash
from django.db import transaction
from django.forms import Form

from governance.access.actions import end_sessions
from governance.access.two_factor import is_required
from governance.audit.log import record, take_turn


class TurnOn(ActivateTOTPView):  # type: ignore[misc]
    def get_context_data(self, **kwargs: Any) -> Any:
        return super().get_context_data(is_required=is_required(self.request.user), **kwargs)

    @transaction.atomic
    def form_valid(self, form: Form) -> Any:
        take_turn()
        response, person = super().form_valid(form), self.request.user
        # Other sessions were opened with the password alone, and would now pass the gate.
        end_sessions(person)
        update_session_auth_hash(self.request, person)
        record("two_factor.turned_on", actor=person, subject=person)
        return response


class TurnOff(DeactivateTOTPView):  # type: ignore[misc]
    @transaction.atomic
    def form_valid(self, form: Form) -> Any:
        take_turn()
        response = super().form_valid(form)
        record("two_factor.turned_off", actor=self.request.user, subject=self.request.user)
        return response


class ReplaceCodes(GenerateRecoveryCodesView):  # type: ignore[misc]
    @transaction.atomic
    def form_valid(self, form: Form) -> Any:
        take_turn()
        response = super().form_valid(form)
        record("two_factor.codes_replaced", actor=self.request.user, subject=self.request.user)
        return response
