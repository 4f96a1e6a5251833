from django.urls import path
from django.views.generic import TemplateView
from drf_spectacular.views import SpectacularAPIView

from indexsite.api import accounting, compositions, indices, levels
from indexsite.api.intraday import Intraday

_INDEX = "indices/<slug:code>"

urlpatterns = [
    path("", TemplateView.as_view(template_name="api.html"), name="api_docs"),
    path("schema/", SpectacularAPIView.as_view(), name="api_schema"),
    path("indices/", indices.Indices.as_view(), name="api_indices"),
    path("levels/", levels.SeveralLevels.as_view(), name="api_several_levels"),
    path("compositions/", compositions.SeveralCompositions.as_view(), name="api_several_compositions"),
    path(f"{_INDEX}/levels/", levels.Levels.as_view(), name="api_levels"),
    path(f"{_INDEX}/levels/<day:day>/", accounting.LevelExplanation.as_view(), name="api_explanation"),
    path(f"{_INDEX}/composition/", compositions.Composition.as_view(), name="api_composition"),
    path(f"{_INDEX}/files/closing/", compositions.ClosingFile.as_view(), name="api_closing_file"),
    path(f"{_INDEX}/files/opening/", compositions.OpeningFile.as_view(), name="api_opening_file"),
    path(f"{_INDEX}/files/pro-forma/", compositions.ProFormaFile.as_view(), name="api_pro_forma_file"),
    path(f"{_INDEX}/files/corporate-actions/", compositions.CorporateActionsFile.as_view(), name="api_actions_file"),
    path(f"{_INDEX}/intraday/", Intraday.as_view(), name="api_intraday"),
    path(f"{_INDEX}/versions/", indices.Versions.as_view(), name="api_versions"),
    path(f"{_INDEX}/evidence/", accounting.NewPack.as_view(), name="api_evidence"),
    path("evidence/<int:number>/", accounting.PackState.as_view(), name="api_evidence_pack"),
    path("evidence/<int:number>/file/", accounting.PackFile.as_view(), name="api_evidence_file"),
]
