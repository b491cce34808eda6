"""Holds an article and its parts while they are planned."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

from publishing.articles.records import Front, Kind, Mention, Node, full_name
from publishing.models import Agent, Article, Institution
from taxonomy.history.planned_records import PlannedName


@dataclass(slots=True, eq=False, repr=False)
class PlannedArticlePart:
    """A planned part is a piece of an article's text, such as a treatment or a figure."""

    node: Node
    key: str
    parent: "PlannedArticlePart | None"
    # Before recording, only a part that is on record has a key. It is planned just to hold what is new.
    pk: int | None = None
    is_new: bool = True
    usages: list[tuple[Mention, PlannedName]] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.node["kind"]

    def within(self, kind: Kind) -> "PlannedArticlePart | None":
        """Return this part if it is of that kind, or else the nearest one around it that is."""
        return self if self.kind == kind else self.parent.within(kind) if self.parent else None


@dataclass(slots=True, repr=False)
class PlannedArticle:
    """A planned article holds what a file adds. `known` is the article's record, if it has one already."""

    row: int
    front: Front
    day: date
    date: str
    key: str
    known: Article | None
    # One for each author; empty where the article has its authors already.
    agents: list[Agent | None]
    # In the order of the text.
    parts: list[PlannedArticlePart] = field(default_factory=list)
    institutions: dict[str, Institution] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return self.known.title if self.known else self.front["title"]

    def new_parts(self) -> list[PlannedArticlePart]:
        return [part for part in self.parts if part.is_new]

    def headings(self) -> list[list[tuple[Mention, PlannedName]]]:
        """Return the usages of each nomenclature section: its heading and the names that it cites."""
        sections: dict[PlannedArticlePart | None, list[tuple[Mention, PlannedName]]] = defaultdict(list)
        for part in self.parts:
            sections[part.within(Kind.NOMENCLATURE)] += [
                usage for usage in part.usages if usage[0].get("role")
            ]
        return list(filter(None, sections.values()))

    def people(self) -> list[tuple[str, Agent | None]]:
        """Pair each author's name with the agent on record for it, or with None."""
        return list(zip(map(full_name, self.front.get("authors", ())), self.agents, strict=False))

    def names(self) -> list[PlannedName]:
        return list(dict.fromkeys(name for part in self.parts for _, name in part.usages))
