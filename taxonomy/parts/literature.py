"""Defines the part of a plan that adds articles and their treatments, or retracts them."""

import hashlib
import json
from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from ledger.models import Revision
from publishing.articles.records import Kind
from publishing.models import Article
from taxonomy.draft import ARTICLE, TREATMENT, Draft, DraftEvent, DraftOperation
from taxonomy.models import Classification
from taxonomy.planning.literature.additions import AdditionRetraction, retract_additions
from taxonomy.planning.literature.articles import plan_article
from taxonomy.planning.literature.planned import PlannedArticle
from taxonomy.planning.literature.retractions import (
    LiteratureRetraction,
    check_undone_literature,
    literature_added_in,
    retract_literature,
    retractable_at,
)
from taxonomy.planning.part import Paginate, PlanPart, Records, Section
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.scopes import Scope, whole
from taxonomy.planning.simulation import Simulation
from taxonomy.recording.literature import record_article, record_undone_addition, records_concerned
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.row_types import Noun, RowType

_USAGE, _SPECIMEN = "usage", "specimen"


class Literature(PlanPart):
    row_types = (
        RowType(ARTICLE, "Article", "An article is added to the literature.", Noun("article", "articles")),
        RowType(
            TREATMENT, "Treatment", "What an article says of one taxon.", Noun("treatment", "treatments")
        ),
    )
    retractable = ("article", "treatment", "part")
    other_nouns = {_USAGE: Noun("name usage", "name usages"), _SPECIMEN: Noun("specimen", "specimens")}
    lies_in_clades = False
    digest_covers_retractions = True

    def __init__(self, classification: Classification) -> None:
        super().__init__(classification)
        self.articles: list[PlannedArticle] = []
        self._retracted: list[LiteratureRetraction] = []
        self._additions: list[AdditionRetraction] = []
        self._rows: list[DraftOperation] = []

    @classmethod
    def claims(cls, event: DraftEvent, row: DraftOperation) -> bool:
        """Take only rows that a reader of articles made, since a sheet has no cell for what was extracted."""
        return row.operation in (ARTICLE, TREATMENT) and bool(row.record)

    def plan_retractions(self, sim: Simulation, rows: list[DraftOperation]) -> Iterable[PlannedRetraction]:
        self._rows += rows
        self._retracted = retract_literature(sim, rows)
        check_undone_literature(sim, self._retracted)
        self._additions = retract_additions(sim)
        if self._additions and not rows:
            self._rows += sim.retracting_rows
        self._retracted += self._additions
        return self._retracted

    def plan_rows(self, sim: Simulation, draft: Draft) -> None:
        rows = list(draft.operations())
        self._rows += rows
        front = next((row for row in rows if row.operation == ARTICLE), None)
        if front and self._retracted:
            message = "Retract in a proposal of its own, and add the article afterwards."
            sim.report(Code.INVALID_VALUE, message, front.row)
        elif front and (
            article := plan_article(sim, front, [row for row in rows if row.operation == TREATMENT])
        ):
            self.articles.append(article)

    def finish(self, sim: Simulation) -> None:
        """Check nothing, since articles do not depend on the tree."""

    @property
    def is_empty(self) -> bool:
        return not self.articles

    def counts(self) -> Mapping[str, int]:
        counts = Counter[str]()
        for article in self.articles:
            counts[ARTICLE] += article.known is None
            counts[TREATMENT] += sum(part.kind == Kind.TREATMENT for part in article.new_parts())
            counts[_USAGE] += sum(len(part.usages) for part in article.parts)
            counts[_SPECIMEN] += sum(len(part.node.get("specimens", ())) for part in article.new_parts())
        return counts

    def digest(self) -> Iterable[str]:
        """Digest the rows as written. Which records they share with other articles is no effect to approve."""
        written = json.dumps(
            [(row.row, row.before, row.note, row.record) for row in self._rows], sort_keys=True
        )
        return [hashlib.sha256(written.encode()).hexdigest()] if self._rows else []

    def scopes(self) -> Iterable[tuple[int | None, Iterable[Scope]]]:
        return [(article.row, [whole(self.classification.pk)]) for article in self.articles]

    def changed_records(self) -> Records:
        return records_concerned(self.articles, self._retracted)

    def record(self, revision: Revision) -> None:
        for addition in self._additions:
            record_undone_addition(addition, revision)
        for article in self.articles:
            record_article(article, revision)

    def public_summary(self) -> str:
        added = [f"{'More of' if article.known else 'Article'}: {article.title}" for article in self.articles]
        return "; ".join(
            [
                *added,
                *(f"Retracted {retraction.label}: {retraction.reason}" for retraction in self._retracted),
            ]
        )

    def review(self, paginate: Paginate) -> Section:
        return Section("review/planned_literature.html", {"articles": self.articles})

    @classmethod
    def recorded(cls, revision: Revision, paginate: Paginate) -> Section:
        articles = Article.objects.filter(parts__revision=revision).distinct()
        return Section("review/recorded_literature.html", {"articles": articles})

    @classmethod
    def added_in(cls, revision: Revision) -> Iterable[str]:
        return literature_added_in(revision)

    @classmethod
    def labels(cls, paths: Collection[str]) -> Mapping[str, str]:
        return {path: str(record) for path in paths if (record := retractable_at(path))}
