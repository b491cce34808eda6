"""Serves an Atom feed of the published revisions: all, or those of a classification or a clade."""

from datetime import date

from django.conf import settings
from django.db.models import Exists, OuterRef, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.feedgenerator import Atom1Feed
from django.utils.html import escape
from django.views.decorators.http import require_safe

from exports.publication.checkpoints import published_revision
from exports.publication.revisions import public_name, reason_of
from exports.rdf.lookup import concept_or_name
from exports.views.negotiation import unless_cached
from ledger.models import Revision, Touch, kind_of
from ledger.queries import revision_stamp
from ledger.text import clean_line
from taxonomy.models import Classification, Concept
from taxonomy.queries import clades
from taxonomy.queries.classifications import public_classifications
from taxonomy.queries.history import recent_revisions

ENTRIES = 50


@require_safe
def feed(request: HttpRequest) -> HttpResponseBase:
    newest = published_revision()
    return unless_cached(request, (newest, revision_stamp(newest)), lambda: _feed(request, newest))


def _touching(model: type[Concept | Classification], records: QuerySet) -> Exists:
    touches = Touch.objects.filter(revision=OuterRef("pk"), kind=kind_of(model))
    return Exists(touches.filter(record_id__in=records.values("pk")))


def _feed(request: HttpRequest, newest: int) -> HttpResponse:
    revisions: QuerySet[Revision] = recent_revisions().filter(number__lte=newest).select_related("actor")
    title, page, query = "Secundum", "/changes/", ""
    if request.GET.get("taxon"):
        # A clade goes on through its mergers, splits and renamings.
        clade = concept_or_name(request.GET["taxon"])
        if not isinstance(clade, Concept) or clade.is_retracted:
            raise Http404
        lineage = clades.predecessors(clade) | clades.successors(clade, date.max)
        members = clades.members(list(lineage.values_list("pk", flat=True)), date.min, date.max)
        revisions = revisions.filter(_touching(Concept, members))
        title, page, query = clade.name.canonical, clade.path, f"?taxon={clade.path}"
    elif slug := request.GET.get("classification"):
        classification = get_object_or_404(public_classifications(), slug=slug)
        revisions = revisions.filter(
            _touching(Classification, Classification.objects.filter(pk=classification.pk))
        )
        title, page, query = (
            classification.title,
            classification.path,
            f"?classification={classification.slug}",
        )
    address = f"{settings.BASE_URL}/changes/feed.atom{query}"
    atom = Atom1Feed(
        clean_line(f"Changes: {title}"), settings.BASE_URL + page, "", feed_url=address, feed_guid=address
    )
    for revision in revisions[:ENTRIES]:
        link, reason = f"{settings.BASE_URL}/changes/{revision.pk}", clean_line(reason_of(revision))
        atom.add_item(
            f"Revision {revision.pk}: {reason[:200]}",
            link,
            escape(reason),  # Feed readers take a summary for HTML.
            author_name=clean_line(public_name(revision.actor)),
            unique_id=link,
            pubdate=revision.created,
            updateddate=revision.created,
        )
    return HttpResponse(atom.writeString("utf-8"), content_type=atom.content_type)
