from django.urls import include, path, register_converter

from indexsite import errors
from indexsite.accounting import views as accounting
from indexsite.converters import DayConverter
from indexsite.demo.views import sign_in_as
from indexsite.health import healthz, readyz
from indexsite.metrics import metrics
from indexsite.pages import analysis, front, history, inbox, index, operations

register_converter(DayConverter, "day")

index_pages = [
    path("", index.overview, name="index"),
    path("exposure/", analysis.risk, name="index_risk"),
    path("levels/", analysis.levels, name="index_levels"),
    path("levels/<day:day>/", accounting.explanation, name="index_explanation"),
    path("composition/", index.composition, name="index_composition"),
    path("rebalances/<day:day>/", index.rebalance, name="index_rebalance"),
    path("reviews/", index.reviews, name="index_reviews"),
    path("methodology/", index.methodology, name="index_methodology"),
    path("methodology/<int:number>/", index.methodology, name="index_version"),
    path("methodology/<int:number>.<slug:extension>", index.version_file, name="index_version_file"),
    path("announcements/", history.announcements, name="index_announcements"),
    path("history/", history.history, name="index_history"),
    path("downloads/", index.downloads, name="index_downloads"),
    path("factsheet/", analysis.factsheet, name="index_factsheet"),
    path("statement/", analysis.statement, name="index_statement"),
    path("evidence/", accounting.evidence, name="index_evidence"),
]

urlpatterns = [
    path("", front.home, name="home"),
    path("compare/", analysis.compare, name="compare"),
    path("indices/<slug:code>/", include(index_pages)),
    path("api/v1/", include("indexsite.api.urls")),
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
    path("readyz", readyz, name="readyz"),
    path("metrics", metrics, name="metrics"),
]

handler404 = errors.not_found
handler500 = errors.server_error
