from django.urls import include, path
from django.views.generic import TemplateView

from indexsite import errors
from indexsite.demo.views import sign_in_as
from indexsite.health import healthz

urlpatterns = [
    path("", TemplateView.as_view(template_name="home.html"), name="home"),
    path("", include("governance.access.urls")),
    path("sign-in/demo/", sign_in_as, name="demo_sign_in"),
    path("healthz", healthz, name="healthz"),
]

handler404 = errors.not_found
handler500 = errors.server_error
