"""Lists the operation types. Forms, sheets, the planner and the RDF all read this one list."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, StrEnum
from functools import cached_property, lru_cache
from typing import Literal

from taxonomy.vocabulary.properties import PREFERRED_NAME, PROPERTIES, SPELLING, Property

Column = Literal["taxon", "before", "after"]


class Effect(StrEnum):
    """An effect is what an operation does to one of its participants."""

    ENTERS = "enters"
    EXPIRES = "expires"
    CHANGES = "changes"  # The subject of a relation.
    VALUE = "value"  # The old or new value of that relation.
    LINKED = "linked"


class Family(Enum):
    """Types of one family are planned, stored and published by the same code."""

    EVOLUTION = "evolution"
    LINK = "link"
    MOVE = "move"
    SET = "set"
    SYNONYMY = "synonymy"


@dataclass(frozen=True, slots=True)
class Role:
    """A role says how many participants an operation takes in one column, and what it does to them."""

    column: Column
    label: str
    effect: Effect
    predicate: str
    least: int = 1
    most: int | None = 1
    major_predicate: str = ""

    def admits(self, count: int) -> bool:
        return self.least <= count and (self.most is None or count <= self.most)

    @property
    def arity(self) -> str:
        if self.most is None:
            return f"at least {self.least}"
        return f"exactly {self.most}" if self.least == self.most else f"at most {self.most}"


@dataclass(frozen=True)
class OperationType:
    """An operation type says which roles its operations have, how they read, and how they are published."""

    word: str
    label: str
    explanation: str
    family: Family
    rdf_class: str
    roles: tuple[Role, ...]
    # How an operation of this type reads, with its participants in braces.
    sentence: str
    link: str = ""
    major_link: str = ""
    # A further link, made only where the two names differ.
    renaming_link: str = ""
    # The side on which one concept may be named the major one.
    major_column: Column | None = None
    # For a type that sets one property of its own.
    fixed_property: Property | None = None
    # The result is the same taxon under another name, so its attributes and nominate subtaxon follow.
    congruent: bool = False
    other_classes: tuple[str, ...] = ()

    def role(self, column: str) -> Role | None:
        return self._roles.get(column)

    def effect_on(self, column: str) -> Effect | None:
        role = self._roles.get(column)
        return role.effect if role else None

    @cached_property
    def _roles(self) -> dict[str, Role]:
        return {role.column: role for role in self.roles}

    @cached_property
    def brings_in(self) -> bool:
        return self.effect_on("after") is Effect.ENTERS

    @cached_property
    def ends(self) -> bool:
        return self.effect_on("before") is Effect.EXPIRES


def _old(label: str, least: int = 1, most: int | None = 1, major: str = "") -> Role:
    return Role("before", label, Effect.EXPIRES, "cka:conceptBefore", least, most, major)


def _new(label: str, least: int = 1, most: int | None = 1, major: str = "") -> Role:
    return Role("after", label, Effect.ENTERS, "cka:conceptAfter", least, most, major)


def _link(
    word: str, label: str, explanation: str, rdf_class: str, link: str, ends: tuple[str, str], sentence: str
) -> OperationType:
    source = Role("before", ends[0], Effect.LINKED, "cka:sourceConcept")
    target = Role("after", ends[1], Effect.LINKED, "cka:targetConcept")
    return OperationType(word, label, explanation, Family.LINK, rdf_class, (source, target), sentence, link)


_SUBJECT = Role("taxon", "Taxon", Effect.CHANGES, "cka:subject")

CREATE = OperationType(
    "create",
    "New taxon",
    "A taxon is added to the classification, as when a new species is described.",
    Family.EVOLUTION,
    "cka:ConceptEvolution",
    (_new("New taxon"),),
    "{after} is added",
)
END = OperationType(
    "end",
    "End a taxon",
    "A taxon is dropped with nothing to take its place, as when a record proves to be false.",
    Family.EVOLUTION,
    "cka:ConceptEvolution",
    (_old("Taxon that ends"),),
    "{before} is dropped",
)
REPLACE = OperationType(
    "replace",
    "Rename",
    "The same taxon takes a new name, as when Nyctea scandiaca became Bubo scandiacus.",
    Family.EVOLUTION,
    "ltk:TaxonReplacement",
    (_old("Present name"), _new("New name")),
    "{before} becomes {after}",
    link="ltk:replacedTo",
    renaming_link="ltk:synonym",
    congruent=True,
)
MERGE = OperationType(
    "merge",
    "Merge",
    "Two or more taxa become one, as when Nyctea was sunk into Bubo.",
    Family.EVOLUTION,
    "ltk:TaxonMerger",
    (_old("Taxa to merge", 2, None, "cka:majorConceptBefore"), _new("Resulting taxon")),
    "{before} are merged into {after}",
    link="ltk:mergedInto",
    major_link="ltk:majorMergedInto",
    major_column="before",
)
SPLIT = OperationType(
    "split",
    "Split",
    "One taxon becomes two or more, as when Patagioenas was separated from Columba.",
    Family.EVOLUTION,
    "ltk:TaxonSplitter",
    (_old("Taxon to split"), _new("Resulting taxa", 2, None, "cka:majorConceptAfter")),
    "{before} is split into {after}",
    link="ltk:splitInto",
    major_link="ltk:majorSplitInto",
    major_column="after",
)
COMPLEX = OperationType(
    "complex",
    "Rearrange",
    "Several taxa are redrawn as several others, as when three species are reshuffled into two.",
    Family.EVOLUTION,
    "ltk:TaxonComplexChange",
    (_old("Taxa before", 2, None), _new("Taxa after", 2, None)),
    "{before} are rearranged as {after}",
    link="ltk:cpxChangedTo",
    major_column="after",
)
RECIRCUMSCRIBE = OperationType(
    "recircumscribe",
    "Change the limits",
    "A taxon becomes broader or narrower, as when a population is taken out of a species.",
    Family.EVOLUTION,
    "ltk:CircumscriptionChange",
    (_old("Taxon as it was"), _new("Taxon as it is now")),
    "{before} is given new limits as {after}",
    link="ltk:circChangedTo",
)
MOVE = OperationType(
    "move",
    "Move",
    "A taxon gets another parent, as when a genus changes family. A species that changes genus is renamed.",
    Family.MOVE,
    "ltk:ChangeHigherTaxon",
    (
        Role("taxon", "Taxon", Effect.CHANGES, "cka:child"),
        Role("before", "Present parent", Effect.VALUE, "cka:parentBefore", 0),
        Role("after", "New parent", Effect.VALUE, "cka:parentAfter"),
    ),
    "{taxon} is placed in {after}[, from {before}]",
    link="ltk:higherTaxon",
    other_classes=("ltk:HigherTaxonAddition",),
)
SUBDIVIDE = OperationType(
    "subdivide",
    "Subdivide",
    "A taxon stays as it is and gains lower taxa, as when subspecies are recognised.",
    Family.EVOLUTION,
    "ltk:SubdivideTaxon",
    (
        Role("before", "Taxon to subdivide", Effect.LINKED, "cka:sourceConcept"),
        Role("after", "New lower taxa", Effect.ENTERS, "cka:targetConcept", 2, None),
    ),
    "{before} is subdivided into {after}",
    link="ltk:subdividedInto",
)
COMBINE = OperationType(
    "combine",
    "Combine",
    "Lower taxa are given up and their higher taxon stays, as when subspecies are no longer recognised.",
    Family.EVOLUTION,
    "ltk:CombineTaxa",
    (
        Role("before", "Lower taxa to give up", Effect.EXPIRES, "cka:sourceConcept", 2, None),
        Role("after", "Their higher taxon", Effect.LINKED, "cka:targetConcept"),
    ),
    "{before} are combined into {after}",
    link="ltk:combinedInto",
)
RAISE = OperationType(
    "raise",
    "Raise in rank",
    "A lower taxon is given up because it goes on at a higher rank, as a subspecies does in the species split off for it.",
    Family.EVOLUTION,
    "sec:RankRaising",
    (
        Role("before", "Lower taxon to give up", Effect.EXPIRES, "cka:sourceConcept"),
        Role("after", "The taxon that it now is", Effect.LINKED, "cka:targetConcept"),
    ),
    "{before} is raised to {after}",
    link="sec:raisedTo",
)
LOWER = OperationType(
    "lower",
    "Lower in rank",
    "A lower taxon is added to carry on a higher one, as when a species that is to be merged stays on as a subspecies.",
    Family.EVOLUTION,
    "sec:RankLowering",
    (
        Role("before", "Taxon at its present rank", Effect.LINKED, "cka:sourceConcept"),
        Role("after", "New lower taxon", Effect.ENTERS, "cka:targetConcept"),
    ),
    "{before} goes on at a lower rank as {after}",
    link="sec:loweredTo",
)
SYNONYM_LINK = _link(
    "synonym",
    "Link synonyms",
    "Two names are said to mean the same taxon, as Papilio xuthus and Papilio xuthulus do.",
    "ltk:SynonymLink",
    "ltk:synonym",
    ("Taxon", "Its synonym"),
    "{before} and {after} are synonyms",
)
DIRECT_SYNONYM_LINK = _link(
    "direct-synonym",
    "Link a synonym one way",
    "One name is cited as a synonym of another and not the reverse, as botanists do.",
    "ltk:DirectSynonymLink",
    "ltk:dsynonym",
    ("Taxon", "Its synonym"),
    "{before} has the synonym {after}",
)
SENIOR_SYNONYM_LINK = _link(
    "senior-synonym",
    "Link a senior synonym",
    "Of two synonyms, one is the older, as Icterus galbula is older than Icterus bullockii.",
    "ltk:SeniorSynonymLink",
    "ltk:seniorSynonym",
    ("Junior name", "Senior name"),
    "{before} is a junior synonym of {after}",
)
HOMONYM_LINK = _link(
    "homonym",
    "Link homonyms",
    "The same spelling names two different taxa, as Kendrickia named a snail and an ostracod.",
    "ltk:HomonymLink",
    "ltk:homonym",
    ("Taxon", "Its homonym"),
    "{before} and {after} are homonyms",
)
POSSIBLE_HEIR = _link(
    "possible-heir",
    "Note a possible split or merger",
    "It is not known whether one taxon passed, wholly or in part, into another. Resolving either name then gives a caution.",
    "sec:PossibleHeirLink",
    "sec:possibleHeir",
    ("Earlier taxon", "Its possible heir"),
    "{before} may have passed, wholly or in part, into {after}",
)
NO_HEIR = _link(
    "no-heir",
    "Rule out a possible split or merger",
    "A taxon proves to have taken nothing from another, so the caution about the two is lifted.",
    "sec:NoHeirLink",
    "sec:noHeir",
    ("Earlier taxon", "The taxon that is not its heir"),
    "Nothing of {before} passed into {after}",
)
SET = OperationType(
    "set",
    "Describe",
    "A taxon gets a vernacular name, picture, habitat, trait or outside identifier, or loses one.",
    Family.SET,
    "cka:RelationshipEvolution",
    (
        _SUBJECT,
        Role("before", "Present values", Effect.VALUE, "cka:objectBefore", 0, None),
        Role("after", "New values", Effect.VALUE, "cka:objectAfter", 0, None),
    ),
    "{taxon}, {property}:[ was {before};] now {after}",
)
ADD_SYNONYM = OperationType(
    "add-synonym",
    "List a synonym",
    "A name that is not accepted is listed under a taxon, and stays with it through later changes.",
    Family.SYNONYMY,
    "sec:SynonymAddition",
    (_SUBJECT, Role("after", "Synonym", Effect.VALUE, "cka:objectAfter")),
    "{after} is listed under {taxon}[ ({property})]",
)
REMOVE_SYNONYM = OperationType(
    "remove-synonym",
    "Remove a synonym",
    "A name is no longer listed under a taxon, as when it proves to belong elsewhere.",
    Family.SYNONYMY,
    "sec:SynonymRemoval",
    (_SUBJECT, Role("before", "Synonym", Effect.VALUE, "cka:objectBefore")),
    "{before} is no longer listed under {taxon}",
)

BUILT_IN = (
    *(CREATE, END, REPLACE, MERGE, SPLIT, COMPLEX, RECIRCUMSCRIBE, MOVE, SUBDIVIDE, COMBINE, RAISE, LOWER),
    *(ADD_SYNONYM, REMOVE_SYNONYM, SYNONYM_LINK, DIRECT_SYNONYM_LINK, SENIOR_SYNONYM_LINK, HOMONYM_LINK),
    *(POSSIBLE_HEIR, NO_HEIR, SET),
)


@lru_cache(maxsize=1024)
def _folded(text: str) -> str:
    """Fold a spelling for comparison, so that 'ltk:TaxonMerger', its full address and 'taxon merger' are equal."""
    return re.sub(r"[\s_-]", "", re.split(r"[:#/]", text)[-1]).lower()


class Registry:
    """A registry holds the built-in and added operation types and properties, and finds them by any spelling."""

    def __init__(self, added: Iterable[OperationType] = ()) -> None:
        self.types = {kind.word: kind for kind in (*BUILT_IN, *added)}
        self._by_spelling = {
            _folded(spelling): kind
            for kind in reversed(self.types.values())
            for spelling in (kind.word, kind.rdf_class, *kind.other_classes)
        }
        self._by_spelling["relationevolution"] = SET  # The paper uses both spellings.
        fixed_properties = [kind.fixed_property for kind in self.types.values() if kind.fixed_property]
        self.properties = {prop.word: prop for prop in (*PROPERTIES, *fixed_properties)}

    @property
    def offered_properties(self) -> list[str]:
        return [word for word in self.properties if word not in (SPELLING, PREFERRED_NAME)]

    def __getitem__(self, word: str) -> OperationType:
        return self.types[word]

    def find(self, text: str, *, has_after: bool = True) -> OperationType | None:
        """Find a type by its word or RDF class. Creating and ending share a class, so `has_after` tells them apart."""
        if _folded(text) == "conceptevolution":
            return CREATE if has_after else END
        return self._by_spelling.get(_folded(text))

    def find_property(self, text: str) -> Property | None:
        for prop in self.properties.values():
            if _folded(text) in map(_folded, (prop.word, prop.predicate, *prop.spellings)):
                return prop
        return None

    def type_that_sets(self, relation: str) -> OperationType:
        """Return the added type that has this property for its own, or else `set`."""
        kind = self.types.get(relation)
        return kind if kind and kind.fixed_property else SET

    def words(self, family: Family) -> list[str]:
        return [word for word, kind in self.types.items() if kind.family is family]

    def linking_words(self) -> list[str]:
        """Return the words of the types that link the participants before to those after."""
        return [word for word, kind in self.types.items() if kind.link and kind.family is not Family.MOVE]
