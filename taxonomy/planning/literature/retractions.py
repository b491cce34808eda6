"""Plans the retraction of articles, treatments, and name usages that were entered by form."""

import re
from dataclasses import dataclass

from django.db.models import Q, QuerySet

from ledger.database.batches import batches
from ledger.models import Revision
from publishing.articles.records import Kind
from publishing.models import Addition, Article, Part, Specimen
from taxonomy.draft import DraftOperation
from taxonomy.models import NameUsage
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.scopes import approved_in
from taxonomy.planning.simulation import Simulation
from taxonomy.planning.undoing import report_dependent_revisions
from taxonomy.vocabulary.findings import Code

_ADDRESS = re.compile(r"(?:https?://\S+)?/(article|treatment|part)/(\d{1,9})", re.ASCII)


@dataclass(slots=True, kw_only=True, repr=False)
class LiteratureRetraction(PlannedRetraction):
    article_id: int
    # The parts of the article that go with it.
    part_ids: list[int]


def retractable_at(address: str) -> Article | Part | None:
    """Return the article, the treatment or the typed usage at an address, unless it is retracted already."""
    if (match := _ADDRESS.fullmatch(address)) is None:
        return None
    if match[1] == "article":
        return Article.objects.filter(pk=match[2]).first()
    kind = (
        {"kind": Kind.TREATMENT} if match[1] == "treatment" else {"kind": Kind.NOMENCLATURE, "parent": None}
    )
    return Part.objects.filter(pk=match[2], **kind).select_related("article").first()


def literature_added_in(revision: Revision) -> list[str]:
    """Return the paths of a revision's new articles, and of the treatments and typed usages that it added to others."""
    articles = Article.objects.filter(revision=revision).order_by("pk")
    is_retractable = Q(kind=Kind.TREATMENT) | Q(kind=Kind.NOMENCLATURE, parent=None)
    parts = (
        Part.objects.filter(is_retractable, revision=revision).exclude(article__in=articles).order_by("pk")
    )
    return [*(article.path for article in articles), *(part.path for part in parts)]


def check_undone_literature(sim: Simulation, retractions: list[LiteratureRetraction]) -> None:
    """Refuse an undoing that would take along what later revisions added to an article, or leave a part of its own."""
    taken = {pk for retraction in retractions for pk in retraction.part_ids}
    named = {address for row in sim.retracting_rows for address in row.before}
    for number, row in sim.undone.items():
        articles = [
            article.pk for article in Article.objects.filter(revision=number) if article.path not in named
        ]
        later = Part.objects.filter(article__in=articles).exclude(revision__in=sim.undone)
        additions = Addition.objects.filter(article__in=articles).exclude(revision__in=sim.undone)
        numbers = {revision for revision, usages in additions.values_list("revision", "usages") if usages}
        if numbers := numbers | set(later.values_list("revision", flat=True)):
            report_dependent_revisions(sim, row.row, "Later revisions have added to its article", numbers)
        parts = Part.objects.filter(revision=number).values_list("pk", "article")
        for article_id in sorted({article_id for pk, article_id in parts if pk not in taken}):
            sim.dependents.append(path := f"/article/{article_id}")
            message = f"Revision {number} added text to {path}, which goes only with the whole article. Retract that too."
            sim.report(Code.HAS_DEPENDENTS, message, row.row, "before")


def retract_literature(sim: Simulation, rows: list[DraftOperation]) -> list[LiteratureRetraction]:
    retractions: dict[str, LiteratureRetraction] = {}
    taken: set[int] = set()
    for row in rows:
        for address in row.before:
            if (record := retractable_at(address)) is None:
                message = f"“{address}” is no article, treatment or typed usage on record."
                sim.report(Code.UNKNOWN_ID, message, row.row, "before")
                continue
            part_ids = _parts_within(record) - taken
            if part_ids or isinstance(record, Article):
                retractions.setdefault(record.path, _retraction(row, record, sorted(part_ids)))
            taken |= part_ids
    return list(retractions.values())


def _article_id(record: Article | Part) -> int:
    return record.article_id if isinstance(record, Part) else record.pk


def _parts_within(record: Article | Part) -> set[int]:
    inside = set() if isinstance(record, Article) else {record.pk}
    for pk, parent in (
        Part.objects.filter(article=_article_id(record)).order_by("pk").values_list("pk", "parent")
    ):
        if isinstance(record, Article) or parent in inside:
            inside.add(pk)
    return inside


def _retraction(row: DraftOperation, record: Article | Part, part_ids: list[int]) -> LiteratureRetraction:
    records: list[QuerySet] = []
    outermost = Part.objects.filter(article=_article_id(record), treatment=None)
    if isinstance(record, Article):
        label = record.title
        records.append(Article.objects.filter(pk=record.pk))
    else:
        label, outermost = f"{record} in {record.article.short_citation}", outermost.filter(pk=record.pk)
    for batch in batches(part_ids):
        records.append(Part.objects.filter(pk__in=batch))
        records += [NameUsage.objects.filter(part__in=batch), Specimen.objects.filter(part__in=batch)]
    return LiteratureRetraction(
        row=row.row,
        path=record.path,
        label=label,
        reason=row.note,
        # Whoever approved it must agree.
        scopes=set(map(approved_in, outermost.values_list("revision", flat=True))),
        records=records,
        consequence="Its name usages go with it, and all that follows from them. Events that cite it stay.",
        article_id=_article_id(record),
        part_ids=part_ids,
    )
