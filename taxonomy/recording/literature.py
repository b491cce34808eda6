"""Writes planned articles, with their parts, name usages and specimens."""

import json
from collections import defaultdict

from django.db import models

from ledger.actions import touch
from ledger.database.batches import batches
from ledger.database.bulk import insert_rows
from ledger.models import Revision
from publishing.actions import record_references, use_again
from publishing.articles.identifiers import OF_NAMES
from publishing.articles.records import Front, Kind
from publishing.articles.specimens import codes_in
from publishing.citations import Citation
from publishing.models import (
    Addition,
    Agent,
    Article,
    Authorship,
    Institution,
    Part,
    PartIdentifier,
    PartInstitution,
    Reference,
    Specimen,
)
from publishing.people import record_authors
from publishing.shared_records import (
    insert_and_touch,
    record_identifiers,
    record_institutions,
    record_journal,
    record_publisher,
)
from publishing.statuses import terms_for
from taxonomy.models import Name, NameUsage
from taxonomy.planning.literature.additions import AdditionRetraction
from taxonomy.planning.literature.articles import heading_name, treatment_text
from taxonomy.planning.literature.planned import PlannedArticle, PlannedArticlePart
from taxonomy.planning.literature.retractions import LiteratureRetraction
from taxonomy.recording.events import record_names
from taxonomy.recording.overwrites import overwrite

Keys = dict[tuple[str, ...], int]
_AUTHORS_CITED = 8


def records_concerned(
    articles: list[PlannedArticle], retractions: list[LiteratureRetraction]
) -> dict[type[models.Model], set[int]]:
    """Return the stored records whose description these articles and retractions change."""
    changed: dict[type[models.Model], set[int]] = defaultdict(set)
    registered = set()
    for article in articles:
        changed[Article] |= {article.known.pk} if article.known else set()
        changed[Part].update(part.pk for part in article.parts if part.pk)
        changed[Name].update(name.pk for name in article.names() if name.pk)
        changed[Agent].update(
            pk for agent in article.agents if agent for pk in (agent.pk, agent.same_as_id) if pk
        )
        changed[Institution].update(
            institution.pk for institution in article.institutions.values() if institution.pk
        )
        registered |= {
            value
            for part in article.parts
            for mention, _ in part.usages
            for _, value in mention.get("identifiers", ())
        }
    for retraction in retractions:
        article_id = retraction.article_id
        changed[Article].add(article_id)
        if isinstance(retraction, AdditionRetraction):
            changed[Institution].update(pk for pk, _ in retraction.institutions)
            treatments = Part.everything.filter(article=article_id, kind=Kind.TREATMENT)
            changed[Part].update(treatments.values_list("pk", flat=True))
        changed[Part].update(
            Part.everything.filter(article=article_id, treatment=None).values_list("pk", flat=True),
            retraction.part_ids,
        )
        authors = Authorship.objects.filter(article=article_id).values_list("agent", "agent__same_as")
        changed[Agent].update(pk for pair in authors for pk in pair if pk)
        for batch in batches(retraction.part_ids):
            changed[Specimen].update(Specimen.everything.filter(part__in=batch).values_list("pk", flat=True))
            for pk, name, value in NameUsage.everything.filter(part__in=batch).values_list(
                "pk", "name", "registration__value"
            ):
                changed[NameUsage].add(pk)
                changed[Name].add(name)
                registered |= {value} if value else set()
    for values in batches(registered):  # Names that share a registration are the same.
        changed[Name].update(
            NameUsage.objects.filter(registration__value__in=values).values_list("name", flat=True)
        )
    return changed


def record_article(planned: PlannedArticle, revision: Revision) -> None:
    new_names = [name for name in planned.names() if name.pk is None]
    record_names(list(dict.fromkeys(planned.names())), revision)
    touch(revision, Name, (name.pk or 0 for name in new_names))
    article = planned.known or _record_front(planned, revision)
    without_orcid = [agent for agent in planned.agents if agent and not agent.orcid]
    earlier_parts, filled = {part.pk for part in planned.parts if part.pk}, _filled_fields(planned)
    if planned.agents:
        record_authors(article, planned.front["authors"], planned.agents, revision)
    printed_ids = [
        *planned.front.get("identifiers", ()),
        *(identifier for part in planned.new_parts() for identifier in part.node.get("identifiers", ())),
    ]
    printed_ids += [
        identifier
        for part in planned.parts
        for mention, _ in part.usages
        for identifier in mention.get("identifiers", ())
    ]
    identifiers = record_identifiers(printed_ids, revision)
    article.identifiers.add(
        *(identifiers[tuple(identifier)] for identifier in planned.front.get("identifiers", ()))
    )
    record_institutions(planned.institutions.values(), revision)
    _record_parts(planned, article, revision)
    _record_contents(planned, identifiers, revision)
    keys = _record_usages(planned, article, identifiers, revision)
    places = (part.pk for part in planned.parts for _ in part.usages)
    added = {
        "usages": [pk for pk, place in zip(keys, places, strict=True) if place in earlier_parts],
        "agents": [agent.pk for agent in without_orcid if agent.orcid],
        "institutions": filled,
    }
    if any(added.values()):
        Addition.objects.create(revision=revision, article=article, **added)


def _filled_fields(planned: PlannedArticle) -> list[tuple[int, str]]:
    """Return each field of a known institution that is empty on record, and that the article gives."""
    known = {institution.pk: institution for institution in planned.institutions.values() if institution.pk}
    return [
        (pk, field)
        for pk, stored in sorted(Institution.objects.in_bulk(known).items())
        for field in ("name", "address")
        if getattr(known[pk], field) != getattr(stored, field)
    ]


def record_undone_addition(retraction: AdditionRetraction, revision: Revision) -> None:
    overwrite(Agent.objects.filter(pk__in=retraction.agents), revision, orcid="")
    for field in ("name", "address"):
        keys = [pk for pk, filled in retraction.institutions if filled == field]
        overwrite(Institution.objects.filter(pk__in=keys), revision, **{field: ""})


def _team(names: list[str], most: int) -> str:
    """Join surnames as in “Lee, Kim & Roy”, or give “Lee et al.” if there are more than `most`."""
    return (
        f"{names[0]} et al."
        if len(names) > most
        else " & ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
    )


def _record_front(planned: PlannedArticle, revision: Revision) -> Article:
    """Store a new article from its front matter, with its reference, journal and publisher."""
    front: Front = planned.front
    surnames, doi, year = (
        [author["surname"] for author in front.get("authors", ())],
        front.get("doi", "").lower(),
        planned.date[:4],
    )
    published_in = {
        "container": front.get("journal"),
        "volume": front.get("volume") or front.get("issue"),
        "pages": front.get("pages"),
    }
    citation = Citation.of(
        authors=_team(surnames, _AUTHORS_CITED), year=year, title=front["title"], doi=doi, **published_in
    )
    reference = Reference.objects.filter(doi=doi or "-", same_as=None).first()
    use_again(revision, Reference, [reference.pk] if reference else [])
    article = Article.objects.create(
        title=front["title"],
        doi=doi,
        printed_doi=front.get("doi", ""),
        key=planned.key,
        date=planned.date,
        day=planned.day,
        short_citation=f"{_team(surnames, 2) or front['title'][:60]} {year}",
        reference=reference
        or record_references({str(citation): citation.details()}, revision)[str(citation)],
        journal=record_journal(front, revision),
        publisher=record_publisher(front, revision),
        revision=revision,
        **{key: front.get(key, "") for key in ("volume", "issue", "pages", "licence")},
    )
    touch(revision, Article, [article.pk])
    return article


def _key_of(part: PlannedArticlePart | None) -> int | None:
    return part.pk if part else None


def _record_parts(planned: PlannedArticle, article: Article, revision: Revision) -> None:
    new = planned.new_parts()
    # A part points at earlier ones, so the keys must be known before the rows are made.
    first = (Part.everything.aggregate(last=models.Max("pk"))["last"] or 0) + 1
    for pk, part in enumerate(new, first):
        part.pk = pk

    def row(part: PlannedArticlePart) -> dict[str, object]:
        node, is_treatment = part.node, part.kind == Kind.TREATMENT
        return {
            "article_id": article.pk,
            "parent_id": _key_of(part.parent),
            "treatment_id": _key_of(part.parent and part.parent.within(Kind.TREATMENT)),
            "kind": str(part.kind),
            "key": part.key,
            "title": heading_name(node) if is_treatment else node.get("title", ""),
            "text": treatment_text(node)
            if is_treatment
            else "\n".join(node.get("keywords", ())) or node.get("text", ""),
            "schema": planned.front["schema"],
            "source_id": node.get("source_id", ""),
            "revision_id": revision.pk,
        }

    rows = list(map(row, new))
    insert_and_touch(
        Part, list(rows[0]) if rows else [], [tuple(fields.values()) for fields in rows], revision
    )


def _record_contents(planned: PlannedArticle, identifiers: Keys, revision: Revision) -> None:
    """Store the identifiers, institutions and specimens that the article's new parts mention."""
    mentioned: dict[tuple, None] = {}
    held: dict[tuple, None] = {}
    specimens = []
    for part in planned.new_parts():
        treatment, around = part.within(Kind.TREATMENT), [part]
        while treatment and around[-1] is not treatment and (outer := around[-1].parent):
            around.append(outer)
        identifier_ids = [identifiers[tuple(identifier)] for identifier in part.node.get("identifiers", ())]
        mentioned |= dict.fromkeys((enclosing.pk, key) for enclosing in around for key in identifier_ids)
        holders = (planned.institutions.get(holder["code"]) for holder in part.node.get("holders", ()))
        held |= dict.fromkeys(
            ((treatment or part).pk, institution.pk) for institution in holders if institution
        )
        for fields in part.node.get("specimens", ()):
            codes = codes_in(fields)
            holder = planned.institutions.get(codes[0]) if len(codes) == 1 else None
            specimens.append((part.pk, _key_of(treatment), json.dumps(fields), holder and holder.pk))
    insert_rows(PartIdentifier, ("part_id", "identifier_id"), mentioned)
    insert_rows(PartInstitution, ("part_id", "institution_id"), held)
    insert_and_touch(Specimen, ("part_id", "treatment_id", "fields", "institution_id"), specimens, revision)


def _record_usages(planned: PlannedArticle, article: Article, identifiers: Keys, revision: Revision) -> range:
    texts = ("role", "printed", "authorship", "according_to", "status")
    rows = [
        (
            *(name.pk, article.pk, part.pk, _key_of(part.within(Kind.NOMENCLATURE))),
            *(str(mention.get(key, "")) for key in texts),
            " ".join(terms_for(mention.get("status", "")) or ()),
            json.dumps(mention.get("higher", {})),
            next(
                (
                    identifiers[tuple(identifier)]
                    for identifier in mention.get("identifiers", ())
                    if identifier[0] in OF_NAMES
                ),
                None,
            ),
        )
        for part in planned.parts
        for mention, name in part.usages
    ]
    columns = (
        "name_id",
        "article_id",
        "part_id",
        "nomenclature_id",
        *texts,
        "terms",
        "higher",
        "registration_id",
    )
    return insert_and_touch(NameUsage, columns, rows, revision)
