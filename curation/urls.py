"""Routes the pages for proposing, reviewing and managing accounts."""

from django.contrib.auth import views as auth
from django.urls import path

from curation.views import (
    access,
    accounts,
    aligning,
    articles,
    comparing,
    dismissals,
    fact_checks,
    own_fields,
    people,
    proposing,
    queue,
    releasing,
    repairing,
    resolving,
    reviewing,
    uploading,
)

urlpatterns = [
    path("propose/", proposing.choose_operation, name="choose-operation"),
    path("propose/<slug:word>/", proposing.propose_change, name="propose-change"),
    path("upload/", uploading.upload_file, name="upload"),
    path("upload/template.xlsx", uploading.template_file, name="template"),
    path("upload/articles/", articles.upload_articles, name="upload-articles"),
    path("upload/articles/<slug:batch>/", articles.batch_page),
    path("resolve/", resolving.resolve_page, name="resolve"),
    path("align/relate", aligning.relate, name="relate"),
    path("align/suggest", aligning.suggest_alignment, name="suggest-alignment"),
    path("align/link", aligning.link_names, name="link-names"),
    path("align/import", aligning.import_alignment, name="import-alignment"),
    path("usages/new", articles.record_usage, name="record-usage"),
    path("article/<int:pk>/follow", articles.follow_article, name="follow-article"),
    path("authors/alike", people.lookalikes_page, name="lookalikes"),
    path("upload/<int:pk>/", uploading.upload_page),
    path("upload/<int:pk>/findings.xlsx", uploading.marked_upload, name="marked-upload"),
    path("proposals/<int:pk>/findings.xlsx", uploading.marked_proposal, name="marked-proposal"),
    path("proposals/", queue.queue, name="queue"),
    path("proposals/<int:pk>/", reviewing.proposal_page),
    path("proposals/<int:pk>/act", reviewing.act, name="act"),
    path("proposals/<int:pk>/rows/<int:row>/pair", comparing.pairing_page, name="pairing"),
    path("proposals/<int:pk>/upload", uploading.uploaded_file, name="uploaded-file"),
    path("facts/to-check/", fact_checks.facts_to_check, name="facts-to-check"),
    path("names/repair", repairing.repair_names, name="repair-names"),
    path("dismissals/", dismissals.dismissals_page, name="dismissals"),
    path("releases/cut", releasing.cut_release, name="cut-release"),
    path("access/", access.access_page, name="access"),
    path("fields/", own_fields.fields_page, name="own-fields"),
    path("invitation/<slug:token>", access.invitation_page),
    path("account/", accounts.account_page, name="account"),
    path("notifications/", accounts.notifications_page, name="notifications"),
    path("watch", accounts.watch, name="watch"),
    path("accounts/login/", auth.LoginView.as_view(), name="login"),
    path("accounts/logout/", auth.LogoutView.as_view(), name="logout"),
    path(
        "accounts/password/",
        auth.PasswordChangeView.as_view(template_name="accounts/new_password.html", success_url="/account/"),
        name="password_change",
    ),
    path(
        "accounts/reset/",
        accounts.ThrottledPasswordResetView.as_view(),
        name="password_reset",
    ),
    path(
        "accounts/reset/sent/",
        auth.PasswordResetDoneView.as_view(template_name="accounts/reset_sent.html"),
        name="password_reset_done",
    ),
    path(
        "accounts/reset/<uidb64>/<token>/",
        auth.PasswordResetConfirmView.as_view(
            template_name="accounts/new_password.html", success_url="/accounts/login/"
        ),
        name="password_reset_confirm",
    ),
]
