"""All that is shown of two classifications side by side."""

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
# Of each kind of difference. A clade shows the rest.
MOST_LISTED = 2000


@dataclass(frozen=True, slots=True)
class Request:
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
        claims = approved_statements(left, right, self.reading)
        alignment = Alignment.of(left, right, claims)
        assumptions = Assumptions(not self.allow_empty, not self.overlapping_siblings, not self.no_coverage)
        return alignment, alignment.problem(claims, assumptions)


def survey_of(request: Request) -> Json | None:
    """None while a job is working on it."""
    small = all(is_small(existing(slug), MOST_CONCEPTS_AT_ONCE) for slug in (request.left, request.right))
    return answer_to(SURVEY, asdict(request), is_small=small)


def make_survey(question: Json, seconds: float) -> Json:
    request = Request(**question)
    alignment, problem = request.aligned()
    return _Surveyor(request, alignment, Reasoner(problem, seconds)).survey()


def _meant(side: Side, text: str) -> list[str]:
    if side.prefix + text in side.nodes:
        return [side.prefix + text]
    wanted = parse_name(text).key
    return [key for key, node in side.nodes.items() if node.key == wanted]


class _Surveyor:
    def __init__(self, request: Request, alignment: Alignment, reasoner: Reasoner) -> None:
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
        faulty = {(min(one.pair), max(one.pair)) for one in conflict if one.pair}
        relations = dict(self.stated)
        if not conflict:
            named = {key for statement in reasoner.problem.statements for key in statement.named}
            spoken_of = named | {above for key in named for above in ancestors_in(self.parents, key)}
            relations |= reasoner.relations(
                [pair for pair in self.pairs if spoken_of.issuperset(pair) and not within.isdisjoint(pair)]
            )
        found = list(differences(alignment, self.pairs, relations, within))
        labels = alignment.labels() if conflict else {}
        return {
            "consistent": not conflict,
            "conflict": [
                {
                    "text": one.in_words(labels.__getitem__),
                    "origin": provenance(one),
                    "path": one.origin * one.origin.startswith("/"),
                }
                for one in conflict
            ],
            "advice": reasoner.explanation(conflict, labels) if conflict else [],
            "statements": {
                "asserted": len(reasoner.problem.statements) - len(alignment.implied),
                "implied": len(alignment.implied),
            },
            "differences": self._listed(found),
            "pairs": [] if conflict else self._asked(),
            "above": [self._taxon(key) for key in reversed(list(ancestors_in(self.parents, tops[0])))]
            if tops
            else [],
            "drawing": self._drawing(tops, found, faulty, is_consistent=not conflict),
        }

    def _tops(self) -> list[str]:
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
        children, found = children_in(self.parents), list(tops)
        for key in found:
            found += children.get(key, ())
        return found

    def _taxon(self, key: str) -> dict[str, str] | None:
        node = self.alignment.node(key) if key else None
        return {"name": node.canonical, "rank": node.rank, "path": node.path} if node else None

    def _listed(self, found: list[Difference]) -> dict[str, Any]:
        groups: dict[str, list[Difference]] = {}
        for one in sorted(found, key=lambda one: self.alignment.node(one.left or one.right).key):
            groups.setdefault(one.kind, []).append(one)
        return {
            kind: {
                "count": len(own),
                "rows": [
                    {"left": self._taxon(one.left), "right": self._taxon(one.right), "detail": one.detail}
                    for one in own[:MOST_LISTED]
                ],
            }
            for kind, own in groups.items()
        }

    def _asked(self) -> list[Json]:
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
                "left": self._taxon(a),
                "right": self._taxon(b),
                "relation": as_symbols(own),
                "words": as_words(own),
                "recorded": as_words(said)
                if (said := self.alignment.recorded.get((a, b), own)) != own
                else "",
            }
            for (a, b), own in answers.items()
        ]

    def _drawing(
        self, tops: list[str], found: list[Difference], faulty: set[Pair], *, is_consistent: bool
    ) -> Json:
        alignment = self.alignment
        remarkable = {key for one in found if one.kind != AGREED for key in (one.left, one.right)}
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
        edges = {pair: own for pair, own in self.stated.items() if shown.issuperset(pair)}
        if is_consistent and self.reasoner.problem.statements:
            left, right = (
                [key for key in side.nodes if key in shown] for side in (alignment.left, alignment.right)
            )
            relations = self.reasoner.relations(list(product(left, right)))
            edges = {pair: relations[pair] for pair in drawing.telling(relations, self.parents, edges)}
        return drawing.drawing(alignment, shown, edges, faulty)
