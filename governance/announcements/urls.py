from django.urls import path

from governance.announcements import views
from governance.announcements.feed import Feed

urlpatterns = [
    path("announcements/", views.announcements, name="announcements"),
    path("announcements/feed/", Feed.as_view(), name="announcements_feed"),
    path("announcements/<int:number>/", views.announcement, name="announcement"),
    path("announcements/<int:number>/versions/<int:version>/", views.announcement, name="announcement_version"),
    path("subscriptions/", views.subscriptions, name="subscriptions"),
    path("subscriptions/<int:number>/end/", views.end_subscription, name="subscription_end"),
    path("unsubscribe/<str:token>/", views.unsubscribe_by_link, name="unsubscribe"),
]
