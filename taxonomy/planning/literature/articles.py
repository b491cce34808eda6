"""Lays a draft's article over the one on record, if any, so that only what is new is added."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from typing import cast

from django.db.models import Exists, OuterRef
from django.db.models.functions import Left
from rapidfuzz import fuzz

from publishing.articles.records import Front, Kind, Node, Role, mentions_in, nodes_in
from publishing.articles.schemas import SCHEMAS
from publishing.models import Part
from publishing.people import folded, known_agents
from publishing.shared_records import article_key, institutions_for, known_article
from taxonomy.draft import DraftOperation
from taxonomy.models import NameUsage
from taxonomy.planning.literature.names import names_for
from taxonomy.planning.literature.planned import PlannedArticle, PlannedArticlePart
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.dates import DateError, parse_date
from taxonomy.vocabulary.findings import Code

_COMPARED, _SAME_TEXT = 1500, 85


def plan_article(
    sim: Simulation, row: DraftOperation, treatment_rows: list[DraftOperation]
) -> PlannedArticle | None:
    """Return what the article adds to the records, or None if it adds nothing or is in error."""
    today, treatments = (
        sim.today,
        {treatment.row: cast(Node, treatment.record) for treatment in treatment_rows},
    )
    front = cast(Front, row.record["front"])
    try:
        when = parse_date(front.get("date", ""))
    except DateError as error:
        sim.report(Code.INVALID_DATE, f"The article needs its date of publication. {error}", None)
        return None
    # An issue may bear next year's date.
    day = when.last_day if when.first_day > today else when.effective_day(today)
    key = article_key(front["title"], when.year)
    known = known_article(
        front.get("doi", "").lower(), key, (author["surname"] for author in front.get("authors", ()))
    )
    has_authors = known is not None and known.authorships.exists()
    agents = [] if has_authors else known_agents(front.get("authors", []))
    article = PlannedArticle(row.row, front, day, str(when), key, known, agents)
    joiner = _Joiner(article)
    joiner.add_children(_assembled(row.record["root"], treatments), None)
    if joiner.repeated:
        message = f"Treatments that are on record already: {len(joiner.repeated)}. To replace one, retract it first."
        sim.report(Code.NO_CHANGE, message, None)
    if known and not joiner.mentioned and not article.new_parts():
        return None
    names = names_for(
        sim,
        [mention for part in joiner.mentioned for mention in part.node.get("mentions", ())],
        front,
        when.year,
    )
    for part in joiner.mentioned:
        part.usages = [
            (mention, name) for mention in part.node.get("mentions", ()) if (name := names.get(id(mention)))
        ]
    article.institutions = institutions_for(
        holder for part in article.new_parts() for holder in part.node.get("holders", ())
    )
    return article


def _assembled(node: Node, treatments: dict[int, Node]) -> Node:
    """Return the article's tree with its treatments put back in, except those whose rows were left out."""
    children = (
        treatments.get(child["row"]) if "row" in child else child for child in node.get("children", ())
    )
    return node | {"children": [_assembled(child, treatments) for child in children if child]}


def treatment_text(node: Node) -> str:
    """Return the start of a treatment's text, as much of it as is stored and compared."""
    return " ".join(inner.get("text", "") for inner in nodes_in(node)).strip()[:_COMPARED]


def heading_name(node: Node) -> str:
    """Return the name in a treatment's heading, or an empty string if it has none."""
    return next((mention["name"] for mention in mentions_in(node) if mention.get("role") == Role.HEADING), "")


def _treatments_in(node: Node) -> Iterator[Node]:
    for child in node.get("children", ()):
        yield from [child] if child["kind"] == Kind.TREATMENT else _treatments_in(child)


class _Joiner:
    """Matches the parts of an article's file with those on record, and adds to the plan the ones that it needs."""

    def __init__(self, article: PlannedArticle) -> None:
        self.article, self.schema = article, article.front["schema"]
        self.repeated: list[int] = []
        self.mentioned: list[PlannedArticlePart] = []
        self.stored: dict[str, list[dict]] = defaultdict(list)
        parts = (
            Part.objects.filter(article=article.known).order_by("pk")
            if article.known
            else Part.objects.none()
        )
        has_usages = Exists(NameUsage.objects.filter(part=OuterRef("pk")))
        for part in parts.values(
            "pk", "key", "schema", "source_id", start=Left("text", _COMPARED), has_usages=has_usages
        ):
            self.stored[part["key"]].append(dict(part))

    def add_children(
        self, node: Node, parent: PlannedArticlePart | None, *, is_new_treatment: bool = False
    ) -> None:
        for child in node.get("children", ()):
            part = PlannedArticlePart(child, self._key(child, parent), parent)
            # Plazi repeats a figure in each treatment that cites it.
            may_be_known = not is_new_treatment or part.kind == Kind.FIGURE
            stored = self._take_stored(part) if may_be_known else None
            if stored and (part.kind in (Kind.TREATMENT, Kind.NOMENCLATURE) or is_new_treatment):
                self.repeated += [stored["pk"]] * (part.kind == Kind.TREATMENT)
                self._add_nested(part, stored["pk"])
                continue
            if stored:
                part.pk, part.is_new = stored["pk"], False
            self.article.parts.append(part)
            if child.get("mentions") and not (stored and stored["has_usages"]):
                self.mentioned.append(part)
            self.add_children(child, part, is_new_treatment=is_new_treatment or part.kind == Kind.TREATMENT)

    def _add_nested(self, known: PlannedArticlePart, pk: int) -> None:
        """Go through the treatments inside a part that is on record, since they may be new.

        A species' treatment may have been retracted from that of its genus, or left out of it.
        """
        if nested := list(_treatments_in(known.node)):
            known.pk, known.is_new = pk, False
            self.article.parts.append(known)
            self.add_children(Node(children=nested), known)

    def _key(self, node: Node, parent: PlannedArticlePart | None) -> str:
        """Return a hash by which the same part is recognised in another file of the article."""
        kind, outer = node["kind"], parent.key if parent else ""
        if kind == Kind.TREATMENT:
            outer, what = "", heading_name(node)
        elif kind == Kind.FIGURE:
            outer, what = "", folded(f"{node.get('title', '')} {node.get('text', '')}").replace(" ", "")[:150]
        elif kind == Kind.NOMENCLATURE:
            what = treatment_text(node)
        else:
            what = "" if kind == Kind.TITLE else node.get("title") or node.get("text", "")
        return hashlib.sha256(f"{outer} {kind} {what}".encode()).hexdigest()[:32]

    def _take_stored(self, part: PlannedArticlePart) -> dict | None:
        """Return the stored part that matches this one, if any. Each matches only once, so repeats in a file stay."""
        candidates = self.stored.get(part.key, [])
        match = next(
            (
                stored
                for stored in candidates
                if part.kind != Kind.TREATMENT or self._is_same(part.node, stored)
            ),
            None,
        )
        if match:
            candidates.remove(match)
        return match

    def _is_same(self, treatment: Node, stored: dict) -> bool:
        """Say whether a treatment is the stored one of the same name.

        An article may treat one name twice, as with “Aus sp. A” and “Aus sp. B”.
        """
        if stored["schema"] != self.schema or SCHEMAS[self.schema].is_whole:
            return True
        if stored["source_id"] and treatment.get("source_id"):
            return bool(stored["source_id"] == treatment["source_id"])
        text = treatment_text(treatment)
        return text[:40] == stored["start"][:40] and fuzz.ratio(text, stored["start"]) >= _SAME_TEXT
