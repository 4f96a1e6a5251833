from django.urls import path

from governance.marketdata import api
from governance.marketdata.pages import batches, closures, discretion, instruments, sending, series

# Ids may have slashes and dots, so they go into the query.
urlpatterns = [
    path("data/", sending.data, name="data"),
    path("data/uploads/<int:number>/", sending.upload, name="data_upload"),
    path("data/uploads/<int:number>/files/<int:file>/", sending.original, name="data_original"),
    path("data/sources/", sending.source_list, name="data_sources"),
    path("data/sources/<int:number>/forget/", sending.forget_source, name="data_source_forget"),
    path("data/instruments/", instruments.instrument_list, name="data_instruments"),
    path("data/instrument/", instruments.instrument, name="data_instrument"),
    path("data/instrument/describe/", instruments.describe, name="data_describe"),
    path("data/series/", series.series_list, name="data_series_list"),
    path("data/series/<slug:kind>/", series.series, name="data_series"),
    path("data/events/", series.events, name="data_events"),
    path("data/batches/", batches.batch_list, name="data_batches"),
    path("data/batches/<int:number>/", batches.batch, name="data_batch"),
    path("data/closures/", closures.closures, name="closures"),
    path("data/override/", discretion.override, name="data_override"),
    path("api/v1/data/", api.Data.as_view(), name="api_data"),
    path("api/v1/data/<int:number>/", api.DataUpload.as_view(), name="api_data_upload"),
]
