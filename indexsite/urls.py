from django.urls import include, path, register_converter

from indexsite import errors
from indexsite.api import indices as api
from indexsite.api.intraday import Intraday
from indexsite.converters import DayConverter
from indexsite.demo.views import sign_in_as
from indexsite.health import healthz
from indexsite.pages import front, history, inbox, index, operations

register_converter(DayConverter, "day")

index_pages = [
    path("", index.overview, name="index"),
    path("composition/", index.composition, name="index_composition"),
    path("rebalances/<day:day>/", index.rebalance, name="index_rebalance"),
    path("reviews/", index.reviews, name="index_reviews"),
    path("methodology/", index.methodology, name="index_methodology"),
    path("methodology/<int:number>/", index.methodology, name="index_version"),
    path("methodology/<int:number>.<slug:extension>", index.version_file, name="index_version_file"),
    path("announcements/", history.announcements, name="index_announcements"),
    path("history/", history.history, name="index_history"),
    path("downloads/", index.downloads, name="index_downloads"),
]

api_routes = [
    path("indices/", api.Indices.as_view(), name="api_indices"),
    path("indices/<slug:code>/levels/", api.Levels.as_view(), name="api_levels"),
    path("indices/<slug:code>/composition/", api.Composition.as_view(), name="api_composition"),
    path("indices/<slug:code>/intraday/", Intraday.as_view(), name="api_intraday"),
    path("indices/<slug:code>/versions/", api.Versions.as_view(), name="api_versions"),
]

urlpatterns = [
    path("", front.home, name="home"),
    path("indices/<slug:code>/", include(index_pages)),
    path("api/v1/", include(api_routes)),
    path("operations/", operations.board, name="operations"),
    path("operations/calendar/", operations.calendar, name="calendar"),
    path("operations/jobs/<int:pk>/", operations.job_progress, name="job_progress"),
    path("inbox/", inbox.inbox, name="inbox"),
    path("", include("governance.access.urls")),
    path("", include("governance.marketdata.urls")),
    path("", include("governance.catalogue.urls")),
    path("", include("governance.announcements.urls")),
    path("", include("governance.publication.urls")),
    path("", include("governance.intraday.urls")),
    path("", include("governance.oversight.urls")),
    path("", include("indexsite.notices.urls")),
    path("", include("indexsite.trail.urls")),
    path("sign-in/demo/", sign_in_as, name="demo_sign_in"),
    path("healthz", healthz, name="healthz"),
]

handler404 = errors.not_found
handler500 = errors.server_error
