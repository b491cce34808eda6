"""Drafts the operations by which a classification adopts an approved article's nomenclatural acts."""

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
from taxonomy.names.authors import Agreement
from taxonomy.names.combination import same_epithet
from taxonomy.names.credit import closest, compare_authorships
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.planning import plan_draft
from taxonomy.queries.state import living_concepts
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, CREATE, END, MERGE, REPLACE


def submission_from(article: Article, classification: Classification) -> Submission:
    """Draft the article's acts for the classification, with the article's date.

    If that gives errors, as when the classification did not yet have the concepts, the draft is dated today.
    """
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
        performers=tuple(
            authorship.person.label for authorship in article.authorships.select_related("agent__same_as")
        ),
        operations=drafter.rows,
    )
    # The listed concepts are older than the article, which only shows that they existed.
    listing = replace(
        event,
        label=f"Taxa that {event.label} builds on",
        performers=(),
        is_listing=True,
        operations=drafter.listed,
    )
    drafts = [
        Draft([replace(undated, date=when) for undated in (listing, event) if undated.operations])
        for when in (article.date, str(today))
    ]
    sound = (draft for draft in drafts if not plan_draft(draft, classification, with_advice=False).errors)
    return Submission(f"Follow {article.short_citation}: {article.title}", next(sound, drafts[1]))


def _genus_and_species(name: ParsedName) -> list[ParsedName]:
    """Return the genus that a name is combined with, and for an infraspecific name the species too."""
    species = [parse_name(f"{name.genus} {name.specific}")] * bool(name.infraspecific)
    return [parse_name(name.genus).with_rank(ranks.GENUS), *species] if name.genus else []


class _Drafter:
    """The drafter collects a row for each act, and a listing of the concepts that the acts need and the tree lacks."""

    def __init__(self, classification: Classification, today: date, acts: list[Act]) -> None:
        self.rows: list[DraftOperation] = []
        self.listed: list[DraftOperation] = []
        self.made: set[str] = set()
        self.synonyms: set[tuple[int, str]] = set()
        self.listed_authorships: dict[str, list[str]] = defaultdict(list)
        self.used: set[Concept] = set()
        names = [usage.name.parsed for act in acts for usage in (act.heading, *act.cited)]
        names += [higher_name for name in names for higher_name in _genus_and_species(name)]
        names += [parse_name(higher) for act in acts for higher in act.heading.higher.values()]
        self.living: dict[str, list[Concept]] = defaultdict(list)
        for keys in batches({name.key for name in names}):
            for concept in (
                living_concepts(classification, today).filter(name__key__in=keys).select_related("name")
            ):
                self.living[concept.name.key].append(concept)
            listings = Synonymy.objects.on(today).filter(name__key__in=keys)
            self.synonyms.update(listings.values_list("concept", "name__key"))
            in_this_one = listings.filter(concept__classification=classification)
            for key, authorship in in_this_one.values_list("name__key", "name__authorship"):
                self.listed_authorships[key].append(authorship)

    def _accepted(self, name: ParsedName) -> Concept | None:
        """Return the living concept that has this name, if exactly one does and no synonym fits it better."""
        fitting = [
            concept
            for concept in self.living[name.key]
            if name.rank in ("", ranks.UNRANKED) or concept.name.rank in (name.rank, ranks.UNRANKED)
        ]
        fitting = closest(name.authorship, fitting, lambda concept: concept.name.authorship)
        if len(fitting) != 1:
            return None
        own = fitting[0].name.authorship
        is_a_homonym = own and own not in closest(
            name.authorship, [own, *self.listed_authorships[name.key]], str
        )
        return (
            None
            if is_a_homonym and compare_authorships(name.authorship, own) < Agreement.SAME
            else fitting[0]
        )

    def _row(
        self, word: str, name: ParsedName | None = None, *, is_listed: bool = False, **cells: Any
    ) -> None:
        if name:
            cells |= {"after": (name.canonical,), "authorship": name.authorship, "rank": (name.rank,)}
        (self.listed if is_listed else self.rows).append(
            DraftOperation(len(self.rows) + len(self.listed) + 1, word, **cells)
        )

    def _higher(self, act: Act) -> tuple[str, ...]:
        """Return the path of the lowest accepted concept among the act's higher taxa, in a tuple that may be empty."""
        higher_names = (
            act.heading.higher.get(rank) for rank in ("family", "order", "class", "phylum", "kingdom")
        )
        accepted = (self._accepted(parse_name(text)) for text in filter(None, higher_names))
        return tuple(concept.path for concept in filter(None, accepted))[:1]

    def _list_if_missing(self, act: Act, *names: ParsedName) -> None:
        """Add to the listing each of the names that neither the classification nor the draft has yet."""
        for name in names:
            if name.key not in self.made and not self.living[name.key]:
                self._row(CREATE.word, name, is_listed=True, parent=() if name.genus else self._higher(act))
                self.made.add(name.key)

    def add(self, act: Act) -> None:
        """Draft the rows that adopt one act."""
        name, statuses = act.heading.name.parsed, act.heading.statuses
        accepted = self._accepted(name)
        if name.key in self.made and not accepted:
            return  # The article treats it twice.
        earlier = _earlier_names(act) if Status.REPLACEMENT in statuses else []
        juniors = [usage.name for usage in act.new_synonyms]
        displaced = {
            old_name: concept
            for old_name in (*earlier, *juniors)
            if (concept := self._accepted(old_name.parsed)) and concept != accepted
        }
        displaced = {old_name: concept for old_name, concept in displaced.items() if concept not in self.used}
        self.used.update(displaced.values())
        absorbed = [
            concept
            for old_name, concept in displaced.items()
            if old_name in earlier or old_name.rank == name.rank
        ]
        before = tuple(concept.path for concept in dict.fromkeys(filter(None, [accepted, *absorbed])))
        note = f"{act.heading.printed} {act.heading.status}".strip()
        if not accepted:
            self._list_if_missing(act, *_genus_and_species(name))
        if absorbed:
            result = accepted.name.parsed if accepted else name
            self._row(MERGE.word if len(before) > 1 else REPLACE.word, result, before=before, note=note)
        elif not accepted and {Status.DISCOVERY, Status.REPLACEMENT} & set(statuses):
            self._row(CREATE.word, name, parent=() if name.genus else self._higher(act), note=note)
        elif not accepted:
            self._list_if_missing(act, name)
        self.made.add(name.key)
        for synonym in dict.fromkeys([*(earlier[:1] if not accepted and not absorbed else ()), *juniors]):
            if synonym in displaced and displaced[synonym] not in absorbed:
                self._row(END.word, before=(displaced[synonym].path,))
            if (
                displaced.get(synonym) not in absorbed
                and (accepted.pk if accepted else 0, synonym.key) not in self.synonyms
            ):
                kind = properties.HOMOTYPIC if synonym in earlier else ""
                self._row(
                    ADD_SYNONYM.word,
                    synonym.parsed,
                    taxon=(accepted.name if accepted else act.heading.name).label,
                    property=kind,
                )


def _earlier_names(act: Act) -> list[Name]:
    """Return the names that a new combination was made from, or the name that a replacement name stands for."""
    name, cited = act.heading.name, [usage for usage in act.cited if usage not in act.new_synonyms]

    def last_word(full_name: Name) -> str:
        return (
            full_name.infrageneric
            if not full_name.specific and full_name.infrageneric
            else full_name.uninomial
        )

    with_same_epithet = [
        usage.name
        for usage in cited
        if same_epithet(usage.name.parsed, name.parsed) or last_word(usage.name) == last_word(name) != ""
    ]
    rejected = [usage.name for usage in cited if Status.UNAVAILABLE in usage.statuses]
    is_new_name = re.search("nom|name", act.heading.status, re.IGNORECASE)
    return (rejected or [usage.name for usage in cited])[:1] if is_new_name else with_same_epithet
