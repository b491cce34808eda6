"""Routes the downloads, the changes, the SPARQL endpoint and the other services of linked data."""

from django.urls import path

from exports.views import changes, downloads, feeds, identifiers, questions, releases, services, sparql

urlpatterns = [
    path("dumps/", releases.dumps, name="dumps"),
    path("dumps/latest.<extension>", downloads.latest_dump, name="latest-dump"),
    path("dumps/checklist.<extension>", downloads.dated_download, name="dated-download"),
    path("dumps/sheet.<extension>", downloads.sheet_download, name="sheet-download"),
    path("dumps/changes.csv", downloads.changes_download, name="changes-download"),
    path("dumps/releases/<int:number>/", releases.release_page, name="release"),
    path("dumps/releases/<int:number>/<name>", releases.release_file),
    path(".well-known/void", releases.void, name="void"),
    path("changes/", changes.change_list, name="changes"),
    path("changes/feed.atom", feeds.feed, name="feed"),
    path("changes/<int:number>", changes.change_set, name="change-set"),
    path("changes/<int:number>.<suffix>", changes.change_set),
    path("questions/", questions.question_list, name="questions"),
    path("questions/<slug:slug>", questions.question_page, name="question"),
    path("sparql", sparql.endpoint, name="sparql"),
    path("ltk-service/sparql/ltk", sparql.endpoint),
    path("ltk-service/context", services.context),
    path("ltk-service/reason", services.reason),
    path("event/<int:pk>/nanopub", services.nanopub),
    path("event/<int:pk>/nanopub.trig", services.nanopub, {"is_trig": True}, name="nanopub"),
    path("ns", identifiers.vocabulary, name="vocabulary"),
    path("ns.<suffix>", identifiers.vocabulary),
    path("graph/<slug:name>", identifiers.named_graph),
    path("graph/<slug:name>.<suffix>", identifiers.named_graph),
]
