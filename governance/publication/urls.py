from django.urls import path

from governance.publication import views

urlpatterns = [
    path("operations/holds/", views.settle_hold, name="settle_hold"),
    path("operations/corrections/", views.corrections, name="corrections"),
    path("operations/corrections/<int:pk>/", views.correction, name="correction"),
]
