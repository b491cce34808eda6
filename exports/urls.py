from django.urls import path

from exports import views

urlpatterns = [
    path("dumps/", views.dumps_page, name="dumps"),
    path("dumps/latest.<extension>", views.latest_dump, name="latest-dump"),
    path("dumps/checklist.<extension>", views.dated_download, name="dated-download"),
    path("dumps/changes.csv", views.changes_download, name="changes-download"),
    path("ns", views.vocabulary, name="vocabulary"),
]
