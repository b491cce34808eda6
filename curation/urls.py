from django.urls import path

from curation.views import proposing, reviewing

urlpatterns = [
    path("propose/", proposing.choose_operation, name="choose-operation"),
    path("propose/<slug:word>/", proposing.propose_change, name="propose-change"),
    path("upload/", proposing.upload_file, name="upload"),
    path("proposals/", reviewing.queue, name="queue"),
    path("proposals/<int:pk>/", reviewing.proposal_page),
    path("proposals/<int:pk>/decision", reviewing.decide, name="decide"),
    path("proposals/<int:pk>/upload", reviewing.uploaded_file, name="uploaded-file"),
]
