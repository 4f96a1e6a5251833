from django.urls import include, path

from indexsite.notices import api, views

api_routes = [
    path("", api.Notices.as_view(), name="api_announcements"),
    path("drafts/", api.Drafts.as_view(), name="api_notice_drafts"),
    path("<int:number>/", api.Notice.as_view(), name="api_announcement"),
    path("<int:number>/versions/<int:version>/", api.Notice.as_view(), name="api_announcement_version"),
    path("<int:number>/draft/", api.NoticeDraft.as_view(), name="api_notice_draft"),
    path("<int:number>/withdrawal/", api.Withdrawal.as_view(), name="api_notice_withdrawal"),
    path("<int:number>/check/", api.Check.as_view(), name="api_notice_check"),
]

urlpatterns = [
    path("notices/", views.desk, name="notice_desk"),
    path("notices/new/", views.new, name="notice_new"),
    path("notices/<int:number>/", views.draft, name="notice_draft"),
    path("notices/<int:number>/edit/", views.edit, name="notice_edit"),
    path("notices/<int:number>/withdraw/", views.edit, {"withdraw": True}, name="notice_withdraw"),
    path("notices/<int:number>/discard/", views.discard, name="notice_discard"),
    path("api/v1/announcements/", include(api_routes)),
]
