from django.urls import path

from governance.oversight import api
from governance.oversight.pages import complaints, editing, methodologies, proposals, public

urlpatterns = [
    path("proposals/", proposals.proposals, name="proposals"),
    path("proposals/policy/", editing.new_policy, name="propose_policy"),
    path("proposals/preview/", editing.preview_guideline, name="preview_guideline"),
    path("proposals/<int:pk>/", proposals.proposal, name="proposal"),
    path("proposals/<int:pk>/edit/", editing.edit, name="proposal_edit"),
    path("proposals/<int:pk>/vote/", proposals.vote, name="proposal_vote"),
    path("proposals/<int:pk>/guideline.pdf", proposals.guideline_pdf, name="proposal_pdf"),
    path("proposals/<int:pk>/<slug:action>/", proposals.act, name="proposal_action"),
    path("methodologies/", methodologies.methodologies, name="methodologies"),
    path("methodologies/new/", methodologies.start, name="methodology_start"),
    path("methodologies/list/", editing.component_list, name="component_list"),
    path("methodologies/reviews/<int:pk>/", methodologies.review, name="methodology_review"),
    path("methodologies/<int:pk>/", methodologies.methodology, name="methodology"),
    path("methodologies/<int:family>/propose/<slug:kind>/", editing.new, name="propose"),
    path("methodologies/<int:pk>/<slug:action>/", methodologies.act, name="methodology_action"),
    path("consultations/", public.consultations, name="consultations"),
    path("consultations/<int:pk>/", public.consultation, name="consultation"),
    path("minutes/<int:pk>/", public.minute, name="minute"),
    path("complaints/", complaints.complaints, name="complaints"),
    path("complaints/<int:pk>/", complaints.complaint, name="complaint"),
    path("api/v1/proposals/", api.Proposals.as_view(), name="api_proposals"),
    path("api/v1/proposals/<int:pk>/", api.ProposalDetail.as_view(), name="api_proposal"),
    path("api/v1/proposals/<int:pk>/submission/", api.Submission.as_view(), name="api_proposal_submission"),
    path("api/v1/proposals/<int:pk>/votes/", api.Votes.as_view(), name="api_proposal_votes"),
]
