"""Routes the public pages, the reconciliation service and autocomplete."""

from django.urls import path

from taxonomy.views import (
    alignments,
    articles,
    bibliography,
    changes,
    people,
    reconciliation,
    release_notes,
    suggestions,
    taxa,
    trees,
)

urlpatterns = [
    path("", trees.classification_page, name="home"),
    path("sec/<slug:slug>", trees.classification_page),
    path("branch", trees.branch, name="branch"),
    path("taxon/<rank>/<local_name>", taxa.taxon_page),
    path("sec/<slug:slug>/taxon/<rank>/<local_name>", taxa.taxon_page),
    path("lineage.svg", taxa.lineage_file, name="lineage"),
    path("name/<local_name>", taxa.name_page),
    path("search", taxa.search_page, name="search"),
    path("recent/", changes.recent_page, name="recent"),
    path("between/", changes.period_page, name="period"),
    path("events/", changes.events_page, name="events"),
    path("event/<int:pk>", changes.event_page),
    path("event/<int:pk>/operation/<int:position>", changes.event_page),
    path("event/<int:pk>/release-note", release_notes.release_note_page, name="release-note"),
    path("event/<int:pk>/release-note.xlsx", release_notes.release_note_file, name="release-note-file"),
    path("agent/<int:pk>", people.agent_page),
    path("authors/", people.people_page, name="people"),
    path("institutions/", people.institutions_page, name="institutions"),
    path("institution/<int:pk>", people.institution_page),
    path("articles/", articles.articles_page, name="articles"),
    *(
        path(f"{kind}/<int:pk>", getattr(articles, f"{kind}_page"), name=kind)
        for kind in (
            "article",
            "treatment",
            "part",
            "usage",
            "specimen",
            "journal",
            "publisher",
            "identifier",
        )
    ),
    path("bibliography/", bibliography.bibliography_page, name="bibliography"),
    path("reference/<int:pk>", changes.reference_page),
    path("operation-type/<slug:word>", changes.operation_type_page),
    path("align/", alignments.alignment_page, name="alignment"),
    path("align/euler.txt", alignments.euler_file, name="euler-file"),
    path("statement/<int:pk>", alignments.statement_page),
    path("reconcile", reconciliation.service, name="reconcile"),
    path("reconcile/sec/<slug:slug>", reconciliation.service),
    *(
        path(f"reconcile/sec/<slug:slug>/suggest/{kind}", reconciliation.suggest, {"kind": kind})
        for kind in ("entity", "type", "property")
    ),
    path("reconcile/entity/<int:pk>", reconciliation.entity),
    path("reconcile/entity/<int:pk>/preview", reconciliation.preview),
    path("suggest/taxa", suggestions.taxa, name="suggest-taxa"),
    path("suggest/names", suggestions.names, name="suggest-names"),
    path("suggest/references", suggestions.references, name="suggest-references"),
    path("suggest/agents", suggestions.agents, name="suggest-agents"),
]
