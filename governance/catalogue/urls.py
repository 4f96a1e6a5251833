from django.urls import path

from governance.catalogue.licensing import views

urlpatterns = [
    path("clients/", views.organisations, name="organisations"),
    path("clients/<int:pk>/", views.organisation, name="organisation"),
    path("clients/<int:pk>/licences/new/", views.new_licence, name="new_licence"),
    path("clients/licences/<int:pk>/", views.licence, name="licence"),
    path("clients/requests/<int:pk>/", views.access_request, name="access_request"),
    path("request-access/", views.request_access, name="request_access"),
]
