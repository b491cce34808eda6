"""An approved article's nomenclatural acts, as a draft of operations on a classification."""

import re
from collections import defaultdict
from dataclasses import replace
from datetime import date
from typing import Any

from django.utils import timezone

from curation.submission import Submission
from ledger.database.batches import batches
from ledger.errors import Refusal
from publishing.models import Article
from publishing.statuses import Status
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.literature.acts import Act, acts_in
from taxonomy.models import Classification, Concept, Name, Synonymy
from taxonomy.names.combination import same_epithet
from taxonomy.names.credit import may_be_one_credit
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.planning import plan_draft
from taxonomy.queries.state import living_concepts
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, CREATE, END, MERGE, REPLACE


def submission_from(article: Article, classification: Classification) -> Submission:
    """Dated as the article, unless the classification then lacked the taxa. It then adopts the acts today."""
    today = timezone.localdate()
    if not (acts := acts_in(article)):
        raise Refusal("This article has no new taxon, combination, name or synonym to adopt.")
    drafter = _Drafter(classification, today, acts)
    for act in sorted(acts, key=lambda act: ranks.rank_level(act.heading.name.rank)):
        drafter.add(act)
    if not drafter.rows:
        raise Refusal(f"{classification} already follows this article.")
    event = DraftEvent(
        article.short_citation,
        sources=(article.reference.citation,),
        performers=tuple(one.person.label for one in article.authorships.select_related("agent__same_as")),
        operations=drafter.rows,
    )
    # They are older than the article, which only shows that they existed.
    listing = replace(
        event,
        label=f"Taxa that {event.label} builds on",
        performers=(),
        is_listing=True,
        operations=drafter.listed,
    )
    drafts = [
        Draft([replace(one, date=when) for one in (listing, event) if one.operations])
        for when in (article.date, str(today))
    ]
    sound = (draft for draft in drafts if not plan_draft(draft, classification, with_advice=False).errors)
    return Submission(f"Follow {article.short_citation}: {article.title}", next(sound, drafts[1]))


def _holders(name: ParsedName) -> list[ParsedName]:
    """The genus and species that a name is made of."""
    species = [parse_name(f"{name.genus} {name.specific}")] * bool(name.infraspecific)
    return [parse_name(name.genus).with_rank(ranks.GENUS), *species] if name.genus else []


class _Drafter:
    def __init__(self, classification: Classification, today: date, acts: list[Act]) -> None:
        self.rows: list[DraftOperation] = []
        self.listed: list[DraftOperation] = []
        self.made: set[str] = set()
        self.synonyms: set[tuple[int, str]] = set()
        self.used: set[Concept] = set()
        names = [usage.name.parsed for act in acts for usage in (act.heading, *act.cited)]
        names += [holder for name in names for holder in _holders(name)]
        names += [parse_name(higher) for act in acts for higher in act.heading.higher.values()]
        self.living: dict[str, list[Concept]] = defaultdict(list)
        for keys in batches({name.key for name in names}):
            for concept in (
                living_concepts(classification, today).filter(name__key__in=keys).select_related("name")
            ):
                self.living[concept.name.key].append(concept)
            listings = Synonymy.objects.on(today).filter(name__key__in=keys)
            self.synonyms.update(listings.values_list("concept", "name__key"))

    def _accepted(self, name: ParsedName) -> Concept | None:
        fitting = [
            one
            for one in self.living[name.key]
            if may_be_one_credit(one.name.authorship, name.authorship)
            and (name.rank in ("", ranks.UNRANKED) or one.name.rank in (name.rank, ranks.UNRANKED))
        ]
        return fitting[0] if len(fitting) == 1 else None

    def _row(
        self, word: str, name: ParsedName | None = None, *, is_listed: bool = False, **cells: Any
    ) -> None:
        if name:
            cells |= {"after": (name.canonical,), "authorship": name.authorship, "rank": (name.rank,)}
        (self.listed if is_listed else self.rows).append(
            DraftOperation(len(self.rows) + len(self.listed) + 1, word, **cells)
        )

    def _higher(self, act: Act) -> tuple[str, ...]:
        higher = (act.heading.higher.get(rank) for rank in ("family", "order", "class", "phylum", "kingdom"))
        return tuple(one.path for text in filter(None, higher) if (one := self._accepted(parse_name(text))))[
            :1
        ]

    def _make_room(self, act: Act, *names: ParsedName) -> None:
        for name in names:
            if name.key not in self.made and not self.living[name.key]:
                self._row(CREATE.word, name, is_listed=True, parent=() if name.genus else self._higher(act))
                self.made.add(name.key)

    def add(self, act: Act) -> None:
        name, statuses = act.heading.name.parsed, act.heading.statuses
        own = self._accepted(name)
        if name.key in self.made and not own:
            return  # The article treats it twice.
        earlier = _earlier_names(act) if Status.REPLACEMENT in statuses else []
        juniors = [usage.name for usage in act.new_synonyms]
        found = {
            one: concept
            for one in (*earlier, *juniors)
            if (concept := self._accepted(one.parsed)) and concept != own
        }
        found = {one: concept for one, concept in found.items() if concept not in self.used}
        self.used.update(found.values())
        absorbed = [concept for one, concept in found.items() if one in earlier or one.rank == name.rank]
        before = tuple(concept.path for concept in dict.fromkeys(filter(None, [own, *absorbed])))
        note = f"{act.heading.printed} {act.heading.status}".strip()
        if not own:
            self._make_room(act, *_holders(name))
        if absorbed:
            result = own.name.parsed if own else name
            self._row(MERGE.word if len(before) > 1 else REPLACE.word, result, before=before, note=note)
        elif not own and {Status.DISCOVERY, Status.REPLACEMENT} & set(statuses):
            self._row(CREATE.word, name, parent=() if name.genus else self._higher(act), note=note)
        elif not own:
            self._make_room(act, name)
        self.made.add(name.key)
        for one in dict.fromkeys([*(earlier[:1] if not own and not absorbed else ()), *juniors]):
            if one in found and found[one] not in absorbed:
                self._row(END.word, before=(found[one].path,))
            if found.get(one) not in absorbed and (own.pk if own else 0, one.key) not in self.synonyms:
                kind = properties.HOMOTYPIC if one in earlier else ""
                self._row(
                    ADD_SYNONYM.word,
                    one.parsed,
                    taxon=(own.name if own else act.heading.name).label,
                    property=kind,
                )


def _earlier_names(act: Act) -> list[Name]:
    """What a new combination was made of, or a new name stands for."""
    name, cited = act.heading.name, [usage for usage in act.cited if usage not in act.new_synonyms]

    def last_word(one: Name) -> str:
        return one.infrageneric if not one.specific and one.infrageneric else one.uninomial

    same = [
        one.name
        for one in cited
        if same_epithet(one.name.parsed, name.parsed) or last_word(one.name) == last_word(name) != ""
    ]
    rejected = [one.name for one in cited if Status.UNAVAILABLE in one.statuses]
    is_new_name = re.search("nom|name", act.heading.status, re.IGNORECASE)
    return (rejected or [one.name for one in cited])[:1] if is_new_name else same
