"""Only these of allauth's pages are routed, so there is no sign-up and nothing that edits a person unaudited."""

from allauth.account import views as allauth
from allauth.mfa.base import views as second_factor
from allauth.mfa.recovery_codes.views import view_recovery_codes
from django.urls import include, path, re_path
from django.views.generic import RedirectView

from governance.access.pages import account, invitations, mail, people, policies, two_factor

_to_account = RedirectView.as_view(pattern_name="account")

sign_in_pages = [
    path("", allauth.login, name="account_login"),
    path("code/", second_factor.authenticate, name="mfa_authenticate"),
    path("reset/", allauth.password_reset, name="account_reset_password"),
    path("reset/sent/", allauth.password_reset_done, name="account_reset_password_done"),
    path("reset/done/", allauth.password_reset_from_key_done, name="account_reset_password_from_key_done"),
    re_path(
        r"^reset/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>.+)/$",
        allauth.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
]

account_pages = [
    path("", account.account, name="account"),
    path("tokens/new/", account.new_token, name="new_token"),
    path("tokens/<int:pk>/revoke/", account.revoke_token, name="revoke_token"),
    path("password/", allauth.password_change, name="account_change_password"),
    path("confirm/", allauth.reauthenticate, name="account_reauthenticate"),
    path("confirm/code/", second_factor.reauthenticate, name="mfa_reauthenticate"),
    path("two-factor/on/", two_factor.TurnOn.as_view(), name="mfa_activate_totp"),
    path("two-factor/off/", two_factor.TurnOff.as_view(), name="mfa_deactivate_totp"),
    path("two-factor/codes/", view_recovery_codes, name="mfa_view_recovery_codes"),
    path("two-factor/codes/new/", two_factor.ReplaceCodes.as_view(), name="mfa_generate_recovery_codes"),
    # allauth sends people to these two, whose place the account page takes.
    path("two-factor/", _to_account, name="mfa_index"),
    path("password/first/", _to_account, name="account_set_password"),
]

people_pages = [
    path("", people.people, name="people"),
    path("<int:pk>/", people.person, name="person"),
    path("<int:pk>/remove/", people.remove, name="remove_person"),
    path("<int:pk>/restore/", people.restore, name="restore_person"),
    path("<int:pk>/reset-two-factor/", people.reset_two_factor, name="reset_two_factor"),
    path("invite/", invitations.invite, name="invite"),
    path("invitations/<int:pk>/renew/", invitations.renew, name="renew_invitation"),
    path("invitations/<int:pk>/withdraw/", invitations.withdraw, name="withdraw_invitation"),
    path("mail/", mail.undelivered, name="undelivered_mail"),
    path("mail/<int:pk>/discard/", mail.discard, name="discard_mail"),
]

urlpatterns = [
    path("sign-in/", include(sign_in_pages)),
    path("sign-out/", allauth.logout, name="account_logout"),
    path("account-closed/", allauth.account_inactive, name="account_inactive"),
    path("join/<slug:key>/", invitations.accept, name="accept_invitation"),
    path("account/", include(account_pages)),
    path("people/", include(people_pages)),
    path("policies/", policies.policies, name="policies"),
]
