from django.urls import path

from governance.marketdata.pages import batches, discretion

urlpatterns = [
    path("data/batches/<int:number>/", batches.batch, name="data_batch"),
    path("data/override/", discretion.override, name="data_override"),
]
