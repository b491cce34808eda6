"""Works out the survey of an alignment, which is all that is shown of two classifications side by side."""

from dataclasses import asdict, dataclass
from datetime import date
from itertools import product
from typing import Any

from ledger.errors import Refusal
from taxonomy.alignment import drawing
from taxonomy.alignment.building import Alignment, approved_statements, provenance
from taxonomy.alignment.differences import AGREED, Difference, differences, namesakes
from taxonomy.alignment.jobs import MOST_CONCEPTS_AT_ONCE, Json, answer_to
from taxonomy.alignment.sides import LEFT, RIGHT, Side, is_small
from taxonomy.names.parsing import parse_name
from taxonomy.queries.classifications import existing
from taxonomy.rcc5.problem import Assumptions, Pair, Problem, ancestors_in, children_in
from taxonomy.rcc5.reasoner import Reasoner
from taxonomy.rcc5.relations import Relations, as_symbols, as_words, converse
from taxonomy.vocabulary.statement_types import INTENSIONAL

SURVEY = "survey"
# The most rows for each kind of difference. The reader sees the rest by choosing a clade.
MOST_LISTED = 2000


@dataclass(frozen=True, slots=True)
class SurveyRequest:
    """A request says which two sides to survey, under which assumptions, and what to show of them."""

    left: str
    left_day: str
    right: str
    right_day: str
    reading: str = INTENSIONAL
    no_coverage: bool = False
    overlapping_siblings: bool = False
    allow_empty: bool = False
    # Names or paths: the clade to show, and a pair to ask about.
    taxon: str = ""
    first: str = ""
    second: str = ""

    def aligned(self) -> tuple[Alignment, Problem]:
        left = Side(existing(self.left), date.fromisoformat(self.left_day), LEFT)
        right = Side(existing(self.right), date.fromisoformat(self.right_day), RIGHT)
        statements = approved_statements(left, right, self.reading)
        alignment = Alignment.of(left, right, statements)
        assumptions = Assumptions(not self.allow_empty, not self.overlapping_siblings, not self.no_coverage)
        return alignment, alignment.problem(statements, assumptions)


def survey_of(request: SurveyRequest) -> Json | None:
    """Return the survey, or None while a job is working on it."""
    small = all(is_small(existing(slug), MOST_CONCEPTS_AT_ONCE) for slug in (request.left, request.right))
    return answer_to(SURVEY, asdict(request), is_small=small)


def make_survey(question: Json, seconds: float) -> Json:
    """Work out the survey for a `SurveyRequest` given as JSON. Raise `OutOfTime` after `seconds`."""
    request = SurveyRequest(**question)
    alignment, problem = request.aligned()
    return _Surveyor(request, alignment, Reasoner(problem, seconds)).survey()


def _meant(side: Side, text: str) -> list[str]:
    """Return the keys of the side's concepts that have this path or name."""
    if side.prefix + text in side.nodes:
        return [side.prefix + text]
    wanted = parse_name(text).key
    return [key for key, node in side.nodes.items() if node.key == wanted]


class _Surveyor:
    def __init__(self, request: SurveyRequest, alignment: Alignment, reasoner: Reasoner) -> None:
        self.request, self.alignment, self.reasoner = request, alignment, reasoner
        self.parents, self.pairs = reasoner.problem.parents, namesakes(alignment)
        self.stated: dict[Pair, Relations] = {}
        for statement in reasoner.problem.statements:
            if (pair := statement.pair) and pair[0][0] != pair[1][0]:
                is_turned = pair[0].startswith(RIGHT)
                self.stated[min(pair), max(pair)] = (
                    converse(statement.relations) if is_turned else statement.relations
                )

    def survey(self) -> Json:
        alignment, reasoner, tops = self.alignment, self.reasoner, self._tops()
        within = set(self._below(tops))
        conflict = [] if reasoner.is_consistent() else reasoner.conflict()
        faulty = {(min(statement.pair), max(statement.pair)) for statement in conflict if statement.pair}
        relations = dict(self.stated)
        if not conflict:
            named = {key for statement in reasoner.problem.statements for key in statement.named}
            spoken_of = named | {above for key in named for above in ancestors_in(self.parents, key)}
            relations |= reasoner.relations(
                [pair for pair in self.pairs if spoken_of.issuperset(pair) and not within.isdisjoint(pair)]
            )
        all_differences = list(differences(alignment, self.pairs, relations, within))
        labels = alignment.labels() if conflict else {}
        return {
            "consistent": not conflict,
            "conflict": [
                {
                    "text": statement.in_words(labels.__getitem__),
                    "origin": provenance(statement),
                    "path": statement.origin * statement.origin.startswith("/"),
                }
                for statement in conflict
            ],
            "advice": reasoner.explanation(conflict, labels) if conflict else [],
            "statements": {
                "asserted": len(reasoner.problem.statements) - len(alignment.implied),
                "implied": len(alignment.implied),
            },
            "differences": self._listed(all_differences),
            "pairs": [] if conflict else self._asked(),
            "above": [self._taxon(key) for key in reversed(list(ancestors_in(self.parents, tops[0])))]
            if tops
            else [],
            "drawing": self._drawing(tops, all_differences, faulty, is_consistent=not conflict),
        }

    def _tops(self) -> list[str]:
        """Return the roots, or else the clade that was asked for with its counterparts of the same rank."""
        if not (text := self.request.taxon):
            return children_in(self.parents).get(None, [])
        tops = [key for side in (self.alignment.left, self.alignment.right) for key in _meant(side, text)]
        if not tops:
            raise Refusal(f"Neither side accepts a taxon “{text}”.")
        partners = [pair for pair in (*self.pairs, *self.stated) if not set(pair).isdisjoint(tops)]
        peers = (
            key
            for pair in partners
            for key in pair
            if self.alignment.node(key).rank == self.alignment.node(tops[0]).rank
        )
        return list(dict.fromkeys([*tops, *peers]))

    def _below(self, tops: list[str]) -> list[str]:
        children, keys = children_in(self.parents), list(tops)
        for key in keys:
            keys += children.get(key, ())
        return keys

    def _taxon(self, key: str) -> dict[str, str] | None:
        node = self.alignment.node(key) if key else None
        return {"name": node.canonical, "rank": node.rank, "path": node.path} if node else None

    def _listed(self, all_differences: list[Difference]) -> dict[str, Any]:
        groups: dict[str, list[Difference]] = {}
        for difference in sorted(
            all_differences,
            key=lambda difference: self.alignment.node(difference.left or difference.right).key,
        ):
            groups.setdefault(difference.kind, []).append(difference)
        return {
            kind: {
                "count": len(group),
                "rows": [
                    {
                        "left": self._taxon(difference.left),
                        "right": self._taxon(difference.right),
                        "detail": difference.detail,
                    }
                    for difference in group[:MOST_LISTED]
                ],
            }
            for kind, group in groups.items()
        }

    def _asked(self) -> list[Json]:
        """Return the relations between the two concepts that the request asks about."""
        ends = []
        for side, text in (
            (self.alignment.left, self.request.first),
            (self.alignment.right, self.request.second),
        ):
            ends.append(_meant(side, text) if text else [])
            if text and not ends[-1]:
                raise Refusal(f"No taxon “{text}” is accepted in {side.classification} on {side.day}.")
        answers = self.reasoner.relations(list(product(ends[0], ends[1]))) if all(ends) else {}
        return [
            {
                "left": self._taxon(left),
                "right": self._taxon(right),
                "relation": as_symbols(relations),
                "words": as_words(relations),
                "recorded": as_words(recorded)
                if (recorded := self.alignment.recorded.get((left, right), relations)) != relations
                else "",
            }
            for (left, right), relations in answers.items()
        ]

    def _drawing(
        self, tops: list[str], all_differences: list[Difference], faulty: set[Pair], *, is_consistent: bool
    ) -> Json:
        alignment = self.alignment
        remarkable = {
            key
            for difference in all_differences
            if difference.kind != AGREED
            for key in (difference.left, difference.right)
        }
        shown = {
            key
            for side in (alignment.left, alignment.right)
            for key in drawing.shown_of(side, [top for top in tops if top in side.nodes], remarkable)
        }
        # What has left the clade, or come into it, is drawn too.
        outside = [
            key for pair in self.stated if not shown.isdisjoint(pair) for key in pair if key not in shown
        ]
        shown.update(outside[: drawing.MOST_DRAWN // 2], *faulty)
        edges = {pair: possible for pair, possible in self.stated.items() if shown.issuperset(pair)}
        if is_consistent and self.reasoner.problem.statements:
            left, right = (
                [key for key in side.nodes if key in shown] for side in (alignment.left, alignment.right)
            )
            relations = self.reasoner.relations(list(product(left, right)))
            edges = {pair: relations[pair] for pair in drawing.telling(relations, self.parents, edges)}
        return drawing.drawing(alignment, shown, edges, faulty)
