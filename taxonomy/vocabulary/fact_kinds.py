"""The registry of the kinds of fact. Everything that handles facts reads an entry here, and knows no kind by name."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from taxonomy.vocabulary import package_columns
from taxonomy.vocabulary.areas import GAZETTEERS, Area, area_of
from taxonomy.vocabulary.fact_columns import InPackages
from taxonomy.vocabulary.fact_values import NO, YES, FactField, FactValue, FieldType

# An own field's key is this and its word, so that no built-in kind of a later release can clash with it.
OWN_FIELD = "field:"
LIST = "list"
OWN_FIELD_TYPES = ("text", "number", "yes or no", "choice", LIST, "link")
_IN_NO_STANDARD = InPackages()
# A filter key starts with this where the value itself says that it is in doubt.
IN_DOUBT = "in doubt:"
_UNCERTAIN, _OCCURRENCE = "uncertain", "occurrence"
# A Darwin Core Archive may list an area in order to say that a taxon does not live there.
_NOT_THERE = ("absent", "excluded")
_GAZETTEER, _DOUBTFUL = "gazetteer", "doubtful"
_WITH_DETAILS = re.compile(r"(.*?) ?\{((?:[^{}\\]|\\.)*)\}", re.DOTALL)
_DETAIL = re.compile(r"\s*([\w ]+?)\s*:\s*((?:[^;\\]|\\.)*)(?:;|\Z)", re.DOTALL)

# Any white space but a single blank between two words.
_LOOSE_SPACE = re.compile(r"[^\S ]|(?<!\S) | \Z")


class Subject(Enum):
    TAXON = "taxon"
    NAME = "name"
    # A taxon, or the name of a synonym.
    EITHER = "either"


class Following(Enum):
    """How a taxon's fact follows it through a change. A renaming passes every fact on."""

    # New limits pass it on. After a split it must be assigned or checked.
    USUAL = "usual"
    # As usual, but it must also be checked after new limits.
    DEPENDS_ON_LIMITS = "depends on limits"
    # In a split, only the result that keeps the name gets it.
    STAYS_WITH_NAME = "stays with the name"


@dataclass(frozen=True, slots=True, eq=False)
class FactKind:
    # What stored facts and the `property` column of a change sheet call it.
    key: str
    label: str
    # One plain sentence, with an example.
    explanation: str
    subject: Subject
    # The first is the main one. A value may lack it, as when only a type's locality is known.
    fields: tuple[FactField, ...]
    is_many: bool = False
    following: Following = Following.USUAL
    # Its values are indexed, so that the tree, a search or a download can be filtered by them.
    is_filter: bool = False
    # Where its values so far are a series of numbers, a new taxon gets the next one.
    is_serial: bool = False
    # Otherwise only the classification's editors see it.
    is_public: bool = True
    # The headings of a flat checklist's columns: a field's name, and a pattern for the heading's letters and digits.
    headings: tuple[tuple[str, str], ...] = ()
    # The role of a checklist's column that gives this fact too, besides what it does for the tree.
    column_role: str = ""
    # Its value is a number that puts a taxon in order among its siblings (`taxonomy.vocabulary.sequence`).
    is_order: bool = False
    # Its tables and columns in ColDP and in Darwin Core Archives.
    packages: InPackages = _IN_NO_STANDARD
    # For a filter by yes or no, where a taxon has no such fact itself: whether a higher taxon's yes holds for it, and
    # which value of another kind, by that kind's key, amounts to a yes.
    holds_for_members: bool = False
    implied_by: tuple[str, str] | None = None
    # By field, its RDF property, which ontology/ must declare. A field without one gets a property made from its name.
    # Under “field: meaning” stands a property that leads from the subject to a value with that detail.
    rdf_terms: Mapping[str, str] | None = None

    def value_of(self, written: str | Mapping[str, str] | list[Any]) -> FactValue:
        """Make a value from a plain text, from its fields by name, or from its stored form."""
        if isinstance(written, str):
            return FactValue(written)
        text, details = (
            written if isinstance(written, list) else (written.get(self.fields[0].name, ""), written)
        )
        # A stored detail is kept even if the kind no longer has its field.
        names = dict.fromkeys([*(field.name for field in self.fields), *sorted(details)])
        return FactValue(text, tuple((name, details[name]) for name in list(names)[1:] if details.get(name)))

    def parse(self, cell: str) -> FactValue:
        """Read a value as a change sheet writes it: `Peru`, or `Peru {status: introduced; doubtful: yes}`."""
        if (found := _WITH_DETAILS.fullmatch(cell)) and not _DETAIL.sub("", found[2]).strip():
            pairs = _DETAIL.findall(found[2])
            details = {name.lower(): _unescaped(text) for name, text in pairs}
            names_each_once = len(details) == len(pairs)
            text = found[1] or details.pop(self.fields[0].name, "")
            if (
                (text or details)
                and names_each_once
                and details.keys() <= {field.name for field in self.fields[1:]}
            ):
                return self.value_of([text, details])
        return FactValue(cell)

    def write(self, value: FactValue) -> str:
        """Write a value so that `parse` reads it back."""
        details = _as_details(value.details)
        # Empty braces keep a text that ends in braces of its own from being read as details.
        needs_braces = details or self.parse(value.text) != value
        return " ".join(filter(None, [value.text, f"{{{details}}}"])) if needs_braces else value.text

    def write_on_one_line(self, value: FactValue) -> str:
        """Write a value so that `parse` reads it back even from a cell whose spaces and line breaks were tidied."""
        if not _LOOSE_SPACE.search(value.text):
            return self.write(value)
        return f"{{{_as_details([(self.fields[0].name, value.text), *value.details])}}}"

    def area(self, value: FactValue) -> Area | None:
        """Return the area that a value names, if this kind's values are areas."""
        if self.fields[0].type is not FieldType.AREA:
            return None
        return area_of(value.text.removesuffix("?").strip() or value.text, value.detail(_GAZETTEER))

    def identity(self, value: FactValue) -> str:
        """Return the standard form of a value's main field. “Peru” and “PE” are one area, whatever their details."""
        area = self.area(value)
        return area.key if area else self.fields[0].meaning(value.text) or value.text

    def meanings(self, value: FactValue) -> dict[str, str]:
        """Return each filled field in its standard form. A text that does not fit its type stays as it is."""
        texts = {self.fields[0].name: value.text, **dict(value.details)}
        for field in self.fields:
            if field.name in texts:
                texts[field.name] = field.meaning(texts[field.name]) or texts[field.name]
        if area := self.area(value):
            texts |= {self.fields[0].name: area.key} | ({_DOUBTFUL: YES} if value.text.endswith("?") else {})
            texts.pop(_GAZETTEER, None)
        return texts

    def say_the_same(self, first: Sequence[FactValue], second: Sequence[FactValue]) -> bool:
        """Tell whether two lists of values differ at most in how they spell a fixed word, as “1” and “yes” do."""
        if first == second or len(first) != len(second) or not self.fields[0].has_fixed_words:
            return first == second
        return list(map(self.meanings, first)) == list(map(self.meanings, second))

    def misfits(self, value: FactValue) -> Iterator[tuple[FactField, str]]:
        """Yield each field whose text does not fit its type, with that text."""
        texts = {self.fields[0].name: value.text, **dict(value.details)}
        for field in self.fields if value.details else self.fields[:1]:
            if (text := texts.get(field.name)) and field.meaning(text) is None:
                yield field, text

    def in_words(self, value: FactValue) -> str:
        """Return a value as a page shows it, such as “Peru (status: introduced)”."""
        main, *details = self.meanings(value).items()
        text = area.label if (area := self.area(value)) else main[1]
        further = "; ".join(f"{name}: {detail}" for name, detail in details)
        return f"{text} ({further})" if text and further else text or further

    def filter_keys(self, value: FactValue) -> set[str]:
        """Return the keys under which a filter finds a value. A subdivision is also found under its country."""
        if self.is_denied(value):
            return set()
        if area := self.area(value):
            country = area.country or area_of(value.detail("country")).country
            keys = {area.key, *([area_of(country).key] if country else [])}
        else:
            keys = {self.identity(FactValue(value.text.rstrip("? ") or value.text)).casefold()}
        return {IN_DOUBT + key for key in keys} if self.is_in_doubt(value) else keys

    def is_denied(self, value: FactValue) -> bool:
        """Tell whether a value is given in order to say that it does not hold."""
        return value.detail(_OCCURRENCE).casefold() in _NOT_THERE

    def is_in_doubt(self, value: FactValue) -> bool:
        """Tell whether a value is marked as not certain, by a question mark or in its details."""
        meanings = self.meanings(value) if value.details else {}
        is_doubtful = meanings.get(_DOUBTFUL, NO) != NO or meanings.get("status") == _UNCERTAIN
        is_doubtful |= value.detail(_OCCURRENCE).casefold() in (_DOUBTFUL, _UNCERTAIN)
        return is_doubtful or value.text.endswith("?")


def _as_details(details: Iterable[tuple[str, str]]) -> str:
    return "; ".join(f"{name}: {_escaped(text)}" for name, text in details)


def _escaped(text: str) -> str:
    return _LOOSE_SPACE.sub(lambda space: f"\\u{ord(space[0]):04x}", re.sub(r"([;{}\\])", r"\\\1", text))


def _unescaped(text: str) -> str:
    def character(escape: re.Match[str]) -> str:
        coded = chr(int(escape[1][1:], 16)) if len(escape[1]) > 1 else ""
        # Only spaces are written by their number, so that no control character gets in this way.
        return coded if coded.isspace() and coded not in "\v\f\x1c\x1d\x1e\x1f" else escape[1]

    return re.sub(r"\\(u[0-9a-f]{4}|.)", character, text.strip())


def _choice(name: str, *choices: str, **spelled: tuple[str, ...]) -> FactField:
    return FactField(name, FieldType.CHOICE, dict.fromkeys(choices, ()) | spelled)


def _yes_or_no(name: str) -> FactField:
    return FactField(name, FieldType.YES_OR_NO)


def _texts(*names: str) -> tuple[FactField, ...]:
    return tuple(map(FactField, names))


_REFERENCE, _REMARK = FactField("reference"), FactField("remark")
_LINK = FactField("link", FieldType.LINK)

BUILT_IN: list[FactKind] = [
    FactKind(
        "distribution",
        "Distribution",
        "Where a taxon lives: a country such as Peru, a part of one, a gazetteer's code, or any other words.",
        Subject.TAXON,
        (
            FactField("area", FieldType.AREA),
            _choice(_GAZETTEER, *GAZETTEERS),
            _choice(
                "status",
                _UNCERTAIN,
                domesticated=("managed",),
                native=("indigenous", "endemic"),
                introduced=("alien",),
            ),
            _yes_or_no(_DOUBTFUL),
            _REFERENCE,
            _REMARK,
            *_texts("area name", "country", _OCCURRENCE, "threat status"),
        ),
        packages=package_columns.DISTRIBUTION,
        is_many=True,
        following=Following.DEPENDS_ON_LIMITS,
        is_filter=True,
        rdf_terms={
            "area": "dwc:locality",
            "status": "dwc:establishmentMeans",
            "occurrence": "dwc:occurrenceStatus",
        },
        headings=(("area", "(geographic(al)?|country)?distribution|countries|countrycodes|isocc"),),
    ),
    FactKind(
        "extinct",
        "Extinct",
        "Whether no member of a taxon is alive, as with the dodo.",
        Subject.TAXON,
        (_yes_or_no("extinct"),),
        packages=package_columns.EXTINCT,
        is_filter=True,
        holds_for_members=True,
        implied_by=("conservation status", "EX"),
        rdf_terms={"extinct": "gbif:isExtinct"},
        headings=(("extinct", "(is)?extinct"),),
    ),
    FactKind(
        "provisional",
        "Provisional",
        "Whether a taxon is accepted only until more is known of it.",
        Subject.TAXON,
        (_yes_or_no("provisional"),),
        packages=package_columns.PROVISIONAL,
        is_filter=True,
        rdf_terms={"provisional": "sec:isProvisional"},
        headings=(("provisional", "(is)?provisional"),),
    ),
    FactKind(
        "environment",
        "Environment",
        "Whether a taxon lives in the sea, in brackish or fresh water, or on land.",
        Subject.TAXON,
        (_choice("environment", "marine", "brackish", "freshwater", "terrestrial"),),
        packages=package_columns.ENVIRONMENT,
        is_many=True,
        is_filter=True,
        rdf_terms={"environment": "sec:environment"},
        headings=(("environment", "environments?|lifezones?"),),
    ),
    FactKind(
        "conservation status",
        "Conservation status",
        "A taxon's category in the Red List, such as VU for vulnerable.",
        Subject.TAXON,
        (
            _choice(
                "category",
                EX=("extinct",),
                EW=("extinct in the wild",),
                CR=("critically endangered",),
                EN=("endangered",),
                VU=("vulnerable",),
                NT=("near threatened",),
                LC=("least concern",),
                DD=("data deficient",),
                NE=("not evaluated",),
            ),
            _REMARK,
        ),
        following=Following.DEPENDS_ON_LIMITS,
        is_filter=True,
        rdf_terms={"category": "iucn:threatStatus"},
        headings=(("category", "(iucn|(iucn)?redlist)(status|category)?|(conservation|threat)status"),),
    ),
    FactKind(
        "keeper's identifier",
        "Identifier in this list",
        "The number or code by which the keepers of a list know a taxon, such as 1006020.",
        Subject.TAXON,
        (FactField("identifier"),),
        is_serial=True,
        following=Following.STAYS_WITH_NAME,
        rdf_terms={"identifier": "dwc:taxonID"},
        column_role="id",
    ),
    FactKind(
        "sequence",
        "Place in the sequence",
        "A number that puts a taxon in order among those with the same parent: 2.5 comes between 2 and 3.",
        Subject.TAXON,
        (FactField("number", FieldType.NUMBER),),
        following=Following.STAYS_WITH_NAME,
        is_order=True,
        packages=package_columns.SEQUENCE,
        rdf_terms={"number": "sec:sequence"},
        headings=(("number", "(taxon(omic)?|sort)(order|seq(uence)?)|sort(key)?|seq(uence)?(no|number)?"),),
    ),
    FactKind(
        "checked by",
        "Checked by",
        "Who last checked a taxon's record, and when.",
        Subject.TAXON,
        (FactField("person"), FactField("date", FieldType.DATE)),
        packages=package_columns.CHECKED_BY,
        rdf_terms={"person": "sec:checkedBy", "date": "dct:date"},
        headings=(("person", "checkedby|scrutinizer"), ("date", "checkedon|datechecked|scrutinizerdate")),
    ),
    FactKind(
        "remark",
        "Remark",
        "Anything else that is worth saying of a taxon.",
        Subject.TAXON,
        (_REMARK,),
        packages=package_columns.REMARK,
        is_many=True,
        rdf_terms={"remark": "dwc:taxonRemarks"},
        column_role="note",
    ),
    FactKind(
        "media",
        "Media",
        "The web address of a picture, a sound or a film of a taxon, with its maker and its licence.",
        Subject.TAXON,
        (
            FactField("address", FieldType.LINK),
            *_texts("type", "format", "title", "created", "creator", "licence"),
            _LINK,
            _REMARK,
        ),
        packages=package_columns.MEDIA,
        rdf_terms={
            "address": "dwc:associatedMedia",
            "type": "dc:type",
            "format": "dc:format",
            "title": "dct:title",
            "creator": "dc:creator",
            "licence": "dc:rights",
        },
        is_many=True,
    ),
    FactKind(
        "taxon property",
        "Property",
        "A named feature of a taxon with its value, such as the life form “tree”.",
        Subject.TAXON,
        _texts("property", "value", "unit", "reference", "page", "remark"),
        packages=package_columns.PROPERTY,
        rdf_terms={
            "property": "dwc:measurementType",
            "value": "dwc:measurementValue",
            "unit": "dwc:measurementUnit",
        },
        is_many=True,
    ),
    FactKind(
        "publication page",
        "Page of publication",
        "The page on which a name was published, such as 141, with a link to it.",
        Subject.NAME,
        (FactField("page"), _LINK),
        packages=package_columns.PUBLICATION_PAGE,
        rdf_terms={"page": "tcs:microreference"},
    ),
    FactKind(
        "publication year",
        "Year of publication",
        "The year in which a name was published in this combination, such as 1876.",
        Subject.NAME,
        (FactField("year", FieldType.NUMBER),),
        packages=package_columns.PUBLICATION_YEAR,
        rdf_terms={"year": "dwc:namePublishedInYear"},
    ),
    FactKind(
        "name identifier",
        "Identifier of the name",
        "What another database calls a name, accepted or not, such as ipni:30000959-2.",
        Subject.NAME,
        (FactField("identifier"),),
        packages=package_columns.NAME_IDENTIFIER,
        rdf_terms={"identifier": "dwc:scientificNameID"},
        column_role="outside-id",
        is_many=True,
    ),
    FactKind(
        "nomenclatural status",
        "Nomenclatural status",
        "How a name stands under its code, such as “nomen dubium” or “nom. illeg.”",
        Subject.NAME,
        (FactField("status"),),
        packages=package_columns.NOMENCLATURAL_STATUS,
        rdf_terms={"status": "dwc:nomenclaturalStatus"},
        headings=(("status", "nom(enclatural)?status"),),
    ),
    FactKind(
        "type specimen",
        "Type specimen",
        "A specimen that a name rests on, such as “BM 1901.7.7.1”, with its kind and where it was found.",
        Subject.NAME,
        (
            *_texts("specimen", "kind", "locality", "reference", "remark", "institution", "catalogue number"),
            *_texts("country", "latitude", "longitude", "altitude", "sex", "host", "date", "collector"),
            *_texts("sequences", "page", "identifier"),
            _LINK,
        ),
        packages=package_columns.TYPE_SPECIMEN,
        is_many=True,
        rdf_terms={
            "specimen": "tcs:typificationLiteral",
            "kind": "dwc:typeStatus",
            "locality": "dwc:verbatimLocality",
            "institution": "dwc:institutionCode",
            "catalogue number": "dwc:catalogNumber",
            "country": "dwc:country",
            "latitude": "dwc:verbatimLatitude",
            "longitude": "dwc:verbatimLongitude",
            "altitude": "dwc:verbatimElevation",
            "sex": "dwc:sex",
            "date": "dwc:verbatimEventDate",
            "collector": "dwc:recordedBy",
            "sequences": "dwc:associatedSequences",
        },
        headings=(
            ("specimen", "(holo)?type(specimens?|voucher|material)|holotype"),
            ("kind", "typekind|kindoftype"),
            ("locality", "typelocality"),
            ("latitude", "type(locality)?lat(itude)?"),
            ("longitude", "type(locality)?long?(itude)?"),
        ),
    ),
    FactKind(
        "type taxon",
        "Type species or genus",
        "The species that a genus name rests on, or the genus that a family name does.",
        Subject.NAME,
        (FactField("name"), _REFERENCE, _REMARK),
        packages=package_columns.TYPE_TAXON,
        rdf_terms={"name": "sec:typeTaxon"},
        headings=(("name", "type(species|genus|taxon)"),),
    ),
    FactKind(
        "related name",
        "Related name",
        "Another name that this one replaces, corrects, is a later homonym of, or is conserved against.",
        Subject.NAME,
        (
            FactField("name"),
            _choice("relation", **{name: (term,) for name, term in package_columns.NAME_RELATIONS.items()}),
            _REFERENCE,
            _REMARK,
            FactField("page"),
        ),
        packages=package_columns.RELATED_NAME,
        is_many=True,
        rdf_terms={
            "name": "sec:relatedName",
            "relation: replaces": "tcs:replacedName",
            "relation: later homonym of": "tcs:laterHomonymOf",
            "relation: conserved against": "tcs:conservedAgainst",
            "relation: based on": "tcs:basedOn",
            "relation: has the basionym": "tcs:basionym",
        },
    ),
    FactKind(
        "name remark",
        "Remark on the name",
        "Anything else that is worth saying of a name.",
        Subject.NAME,
        (_REMARK,),
        packages=package_columns.NAME_REMARK,
        is_many=True,
        rdf_terms={"remark": "skos:note"},
        headings=(("remark", "(name|nomenclatural)(remarks?|notes?)"),),
    ),
]


def order_keys() -> list[str]:
    """Return the keys of the kinds that put siblings in order."""
    return [kind.key for kind in BUILT_IN if kind.is_order]


class FactKinds:
    """The kinds of fact of one classification: the built-in ones, and then its own fields."""

    def __init__(self, own_fields: Iterable[FactKind] = ()) -> None:
        self.by_key = {kind.key: kind for kind in (*BUILT_IN, *own_fields)}

    def __iter__(self) -> Iterator[FactKind]:
        return iter(self.by_key.values())

    def __getitem__(self, key: str) -> FactKind:
        return self.by_key[key]

    def find(self, text: str) -> FactKind | None:
        """Return the kind that a cell means by its key or its label, in any case and spacing."""
        if text in self.by_key:
            return self.by_key[text]
        wanted = _folded(text)
        spellings = ((kind, (kind.key, kind.key.removeprefix(OWN_FIELD), kind.label)) for kind in self)
        return next((kind for kind, texts in spellings if wanted and wanted in map(_folded, texts)), None)


def _folded(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())
