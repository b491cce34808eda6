"""A checklist's rows, with all that any format says of them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from django.conf import settings

from ledger.text import clean_line
from taxonomy.models import Attribute, Classification, Concept, NameFact, Synonymy
from taxonomy.models.events import from_a_checklist
from taxonomy.queries.state import ListedName, TreeEntry, entries_with_source_ids, is_source_identifier, tree
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.licences import LICENCES, Licence

ACCEPTED = "accepted"


@dataclass(frozen=True, slots=True)
class Edition:
    """Which checklist, and what is said of it as a whole."""

    classification: Classification
    day: date
    clade: Concept | None = None

    @property
    def title(self) -> str:
        title = clean_line(self.classification.title)
        return f"{title}: {self.clade.name.canonical}" if self.clade else title

    @property
    def address(self) -> str:
        path = self.clade.path if self.clade else self.classification.get_absolute_url()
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
    basionym_path: str = ""
    # With its key.
    published_in: tuple[int, str] | None = None
    cited_in: dict[int, str] = field(default_factory=dict)


@dataclass(slots=True)
class Entry:
    id: str
    name: ListedName
    # ACCEPTED, or a kind of synonym.
    status: str
    # An accepted taxon's parent, or a synonym's taxon.
    holder: "Entry | None"
    source_id: str
    facts: Facts
    # Each with its language.
    vernacular_names: list[tuple[str, str]]
    # None also where that name is not in this checklist.
    basionym: "Entry | None" = None

    @property
    def whole_name(self) -> str:
        return f"{self.name.canonical} {self.name.authorship}".strip()

    @property
    def kind(self) -> str:
        """What its status in a format's own words may leave unsaid."""
        return "" if self.status in (ACCEPTED, properties.SYNONYM, properties.MISAPPLIED) else self.status


def entries_of(edition: Edition) -> list[Entry]:
    """Each taxon, then its synonyms, then its children."""
    entries = list(_entries(edition))
    by_name = {entry.name.path: entry for entry in reversed(entries)}
    for entry in entries:
        entry.basionym = by_name.get(entry.facts.basionym_path)
    return entries


def _entries(edition: Edition) -> Iterator[Entry]:
    facts, source_ids, vernaculars = _facts(edition), _source_ids(edition), _vernacular_names(edition)
    nothing = Facts()
    taxa: dict[str, Entry] = {}
    listed: set[str] = set()

    def entry(path: str, name: ListedName, status: str, holder: Entry | None, taxon: TreeEntry) -> Entry:
        source_id = source_ids.get((taxon.path, "" if status == ACCEPTED else name.path), "")
        names = vernaculars.get(taxon.path, []) if status == ACCEPTED else []
        return Entry(
            settings.BASE_URL + path, name, status, holder, source_id, facts.get(name.path, nothing), names
        )

    for taxon in tree(edition.classification, edition.day):
        parent = taxa.get(taxon.parent.path) if taxon.parent else None
        if edition.clade and parent is None and taxon.path != edition.clade.path:
            continue
        yield taxa.setdefault(taxon.path, entry(taxon.path, taxon.name, ACCEPTED, parent, taxon))
        for name, kind in taxon.synonyms:
            # A name under several taxa has a row under each, and rows need identifiers of their own.
            is_repeated = kind == properties.PRO_PARTE or name.path in listed
            listed.add(name.path)
            path = f"{name.path}#in-{taxon.path.partition('/taxon/')[2]}" if is_repeated else name.path
            yield entry(path, name, kind, taxa[taxon.path], taxon)


def _facts(edition: Edition) -> dict[str, Facts]:
    """By name. Where sources disagree, the one recorded last."""
    facts: dict[str, Facts] = defaultdict(Facts)
    own = NameFact.standing().filter(operation__event__classification=edition.classification)
    columns = ("name__path", "kind", "basionym__path", "reference", "reference__citation")
    for path, kind, basionym_path, reference_id, citation in own.values_list(*columns).iterator():
        if kind == NameFact.Kind.BASIONYM:
            facts[path].basionym_path = basionym_path
        elif kind == NameFact.Kind.PUBLISHED_IN:
            facts[path].published_in = reference_id, citation
        else:
            facts[path].cited_in[reference_id] = citation
    return facts


def _source_ids(edition: Edition) -> dict[tuple[str, str], str]:
    """By concept, and for a synonym its name."""
    own = edition.classification
    paths = dict(own.concepts.values_list("pk", "path"))
    labels = {(paths[pk], ""): label for pk, label in entries_with_source_ids(concept__classification=own)}
    synonyms = Synonymy.objects.on(edition.day).filter(
        from_a_checklist("operation__event"), concept__classification=own
    )
    for path, name_path, label in synonyms.values_list("concept__path", "name__path", "operation__label"):
        labels[path, name_path] = label if is_source_identifier(label) else ""
    return labels


def _vernacular_names(edition: Edition) -> dict[str, list[tuple[str, str]]]:
    names = defaultdict(list)
    attributes = Attribute.objects.on(edition.day).filter(
        concept__classification=edition.classification, relation__startswith=properties.VERNACULAR_NAME
    )
    for path, relation, value in attributes.order_by("pk").values_list("concept__path", "relation", "value"):
        names[path].append((value, properties.split_language(relation)[1]))
    return {path: sorted(own, key=lambda name: name[::-1]) for path, own in names.items()}
