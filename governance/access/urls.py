"""Only these of allauth's pages are routed, so there is no sign-up and nothing that edits a person unaudited."""

from allauth.account import views
from django.urls import path

urlpatterns = [
    path("sign-in/", views.login, name="account_login"),
    path("sign-out/", views.logout, name="account_logout"),
    path("account-closed/", views.account_inactive, name="account_inactive"),
]
