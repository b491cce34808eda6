"""Gathers a checklist's rows, with all that any format says of them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.conf import settings
from django.utils.http import urlencode

from ledger.database.batches import batches
from ledger.text import clean_line
from taxonomy.models import Attribute, Classification, Concept, Name, Synonymy
from taxonomy.models.events import from_a_checklist
from taxonomy.queries.fact_filters import FactFilter, FilteredTree
from taxonomy.queries.former_names import FormerNames
from taxonomy.queries.publications import Publication, Publications
from taxonomy.queries.state import ListedName, TreeEntry, entries_with_source_ids, is_source_identifier, tree
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.built_in_facts import CITED_LITERATURE, ORIGINAL_COMBINATION, PUBLISHED_IN
from taxonomy.vocabulary.licences import LICENCES, Licence

ACCEPTED = "accepted"


@dataclass(frozen=True, slots=True)
class ChecklistEdition:
    """An edition is the checklist of one classification or clade on one day, with its title, licence and citation."""

    classification: Classification
    day: date
    clade: Concept | None = None
    # Only the taxa that pass it are listed, with those above them.
    fact_filter: FactFilter | None = None

    @property
    def title(self) -> str:
        title = clean_line(self.classification.title)
        title = f"{title}: {self.clade.name.canonical}" if self.clade else title
        return f"{title} ({self.fact_filter})" if self.fact_filter else title

    @property
    def address(self) -> str:
        path = self.clade.path if self.clade else self.classification.get_absolute_url()
        if self.fact_filter:
            asked = {
                "date": str(self.day),
                **({"taxon": path} if self.clade else {}),
                **self.fact_filter.parameters,
            }
            return f"{settings.BASE_URL}{self.classification.get_absolute_url()}?{urlencode(asked)}"
        return f"{settings.BASE_URL}{path}?date={self.day}"

    @property
    def licence(self) -> Licence | None:
        return LICENCES.get(self.classification.licence)

    @property
    def citation(self) -> str:
        return clean_line(self.classification.citation) or f"{self.title}, as of {self.day}. {self.address}"

    @property
    def description(self) -> str:
        return f"The names accepted in {self.title} on {self.day}, with their synonyms."


@dataclass(slots=True)
class Facts:
    """Holds what is recorded about a name: its basionym, and where it was published and cited."""

    basionym: Publication | None = None
    published_in: Publication | None = None
    cited_in: Sequence[Publication] = ()


class VernacularName(NamedTuple):
    text: str
    language: str
    is_preferred: bool


@dataclass(slots=True)
class Entry:
    """An entry is one row of a checklist: an accepted concept or one of its synonyms."""

    id: str
    name: ListedName
    # ACCEPTED, or a kind of synonym.
    status: str
    # The parent of an accepted concept, or the concept under which a synonym is listed.
    holder: "Entry | None"
    source_id: str
    facts: Facts
    vernacular_names: list[VernacularName]
    # This is None also where the basionym is not in this checklist.
    basionym: "Entry | None" = None

    @property
    def whole_name(self) -> str:
        return f"{self.name.canonical} {self.name.authorship}".strip()

    @property
    def original_name(self) -> str:
        """Return its basionym. One that a row gave is left out unless this checklist has it."""
        original = self.facts.basionym
        return original.text if original and (self.basionym or not original.record_id) else ""

    @property
    def kind(self) -> str:
        """Return the exact kind of synonym, which a format's own status may leave unsaid, or '' if there is no more to say."""
        return "" if self.status in (ACCEPTED, properties.SYNONYM, properties.MISAPPLIED) else self.status


def entries_of(edition: ChecklistEdition, *, in_sequence: bool = False) -> list[Entry]:
    """Return the checklist's rows in tree order: each concept, then its synonyms, then its children."""
    entries = list(_entries(edition, in_sequence))
    if wanted := {entry.facts.basionym.text for entry in entries if entry.facts.basionym}:
        by_name = {entry.whole_name: entry for entry in reversed(entries) if entry.whole_name in wanted}
        for entry in entries:
            entry.basionym = by_name.get(entry.facts.basionym.text) if entry.facts.basionym else None
    return entries


def _entries(edition: ChecklistEdition, in_sequence: bool) -> Iterator[Entry]:
    facts, source_ids, vernaculars = _NameFacts(edition), _source_ids(edition), _vernacular_names(edition)
    accepted: dict[str, Entry] = {}
    listed: set[str] = set()

    def entry(path: str, name: ListedName, status: str, holder: Entry | None, concept: TreeEntry) -> Entry:
        source_id = source_ids.get((concept.path, "" if status == ACCEPTED else name.path), "")
        names = vernaculars.get(concept.path, []) if status == ACCEPTED else []
        return Entry(
            settings.BASE_URL + path, name, status, holder, source_id, facts.of(name.path, path), names
        )

    for concept in _chosen_concepts(edition, in_sequence):
        parent = accepted.get(concept.parent.path) if concept.parent else None
        if edition.clade and parent is None and concept.path != edition.clade.path:
            continue
        yield accepted.setdefault(concept.path, entry(concept.path, concept.name, ACCEPTED, parent, concept))
        for name, kind in concept.synonyms:
            # A name under several concepts has a row under each, and rows need identifiers of their own.
            is_repeated = kind == properties.PRO_PARTE or name.path in listed
            listed.add(name.path)
            path = f"{name.path}#in-{concept.path.partition('/taxon/')[2]}" if is_repeated else name.path
            yield entry(path, name, kind, accepted[concept.path], concept)


def _chosen_concepts(edition: ChecklistEdition, in_sequence: bool) -> Iterator[TreeEntry]:
    concepts = tree(edition.classification, edition.day, in_sequence=in_sequence)
    if not edition.fact_filter:
        return concepts
    kept = FilteredTree(edition.fact_filter, edition.classification, edition.day).kept
    paths = {path for pk, path in edition.classification.concepts.values_list("pk", "path") if pk in kept}
    return (concept for concept in concepts if concept.path in paths)


class _NameFacts:
    """Gives each row its basionym and its references."""

    def __init__(self, edition: ChecklistEdition) -> None:
        self._publications = Publications(edition.classification.pk, edition.day, with_later_rows=True)
        names = (Name.objects.filter(pk__in=batch) for batch in batches(self._publications.name_ids()))
        self._name_ids = {path: pk for found in names for path, pk in found.values_list("path", "pk")}
        self._none = Facts()
        # What a taxon's row gave has gone with it to the record that a later version made it bear.
        renamed = FormerNames(edition.day, edition.classification.pk).name_ids_by_concept
        concepts = (Concept.objects.filter(pk__in=batch) for batch in batches(renamed))
        self._later_names = {path: pk for found in concepts for path, pk in found.values_list("path", "name")}

    def of(self, name_path: str, concept_path: str) -> Facts:
        name_id = self._name_ids.get(name_path, 0)
        if not name_id and concept_path in self._later_names:
            name_id = self._later_names[concept_path]
        if not self._publications.has_any(name_id, concept_path):
            return self._none
        original, published, cited = (
            self._publications.of(kind, name_id, concept_path)
            for kind in (ORIGINAL_COMBINATION, PUBLISHED_IN, CITED_LITERATURE)
        )
        return Facts(next(iter(original), None), next(iter(published), None), cited)


def _source_ids(edition: ChecklistEdition) -> dict[tuple[str, str], str]:
    """Return the identifiers that rows had in their source file.

    The key is the concept's path with the path of a synonym's name, or with '' for the concept itself.
    """
    classification = edition.classification
    paths = dict(classification.concepts.values_list("pk", "path"))
    labels = {
        (paths[pk], ""): label
        for pk, label in entries_with_source_ids(concept__classification=classification)
    }
    synonyms = Synonymy.objects.on(edition.day).filter(
        from_a_checklist("operation__event"), concept__classification=classification
    )
    for path, name_path, label in synonyms.values_list("concept__path", "name__path", "operation__label"):
        labels[path, name_path] = label if is_source_identifier(label) else ""
    return labels


def _vernacular_names(edition: ChecklistEdition) -> dict[str, list[VernacularName]]:
    attributes = Attribute.objects.on(edition.day).filter(concept__classification=edition.classification)

    def values_of(word: str) -> set[tuple[str, str, str]]:
        rows = attributes.filter(relation__startswith=word).values_list("concept__path", "relation", "value")
        return {(path, properties.split_language(relation)[1], value) for path, relation, value in rows}

    names, preferred = defaultdict(list), values_of(properties.PREFERRED_NAME)
    for path, language, text in sorted(values_of(properties.VERNACULAR_NAME)):
        names[path].append(VernacularName(text, language, (path, language, text) in preferred))
    return names
