from django.urls import path

from indexsite.trail import views

urlpatterns = [
    path("trail/", views.trail, name="trail"),
    path("trail/export.csv", views.export, name="trail_export"),
]
