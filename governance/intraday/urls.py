from django.urls import path

from governance.intraday import api, views

urlpatterns = [
    path("indices/<slug:code>/intraday/", views.panel, name="intraday_panel"),
    path("api/v1/quotes/", api.Quotes.as_view(), name="api_quotes"),
]
