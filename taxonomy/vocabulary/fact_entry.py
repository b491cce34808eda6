"""Says what an entry in the registry of facts holds, and how it reads, writes and compares its values."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from taxonomy.vocabulary.areas import TEXT, Area, area_of, countries_named_in
from taxonomy.vocabulary.fact_columns import InPackages
from taxonomy.vocabulary.fact_values import NO, YES, FactField, FactValue, FieldType

_IN_NO_STANDARD = InPackages()
# A filter key starts with this where the value itself says that it is in doubt.
IN_DOUBT = "in doubt:"
UNCERTAIN, OCCURRENCE = "uncertain", "occurrence"
# A Darwin Core Archive may list an area in order to say that a taxon does not live there.
_NOT_THERE = ("absent", "excluded")
_ONCE_THERE = ("extinct", "extirpated", "historical")
GAZETTEER, DOUBTFUL = "gazetteer", "doubtful"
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


class Mark(Enum):
    """A mark is something written onto a name that is no part of it, and that gives a fact."""

    DAGGER = "dagger"
    # Such as “nom. illeg.”
    STATUS = "status"
    # Such as an asterisk, whose meaning only the keeper knows.
    OTHER = "other"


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
    # The mark on a name that gives this fact too.
    mark: Mark | None = None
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
    # For a kind that has no place of its own in a checklist: the key of the kind as which it is exported, the field
    # there that takes its text, and the texts of other fields.
    exported_as: tuple[str, str, Mapping[str, str]] | None = None
    # The cell of a draft's row that gives this fact too, for the name that the row brings in.
    row_cell: str = ""
    # A name's fact that also holds for a new combination of its epithet.
    holds_for_combinations: bool = False
    # It says where a name was published, and so holds for a new combination too, except in botany.
    tells_of_publication: bool = False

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
        return area_of(value.text.removesuffix("?").strip() or value.text, value.detail(GAZETTEER))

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
            texts |= {self.fields[0].name: area.key} | ({DOUBTFUL: YES} if value.text.endswith("?") else {})
            texts.pop(GAZETTEER, None)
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
            keys = _keys_of_area(area, value.detail("country"))
        else:
            keys = {self.identity(FactValue(value.text.rstrip("? ") or value.text)).casefold()}
        return {IN_DOUBT + key.removeprefix(IN_DOUBT) for key in keys} if self.is_in_doubt(value) else keys

    def is_denied(self, value: FactValue) -> bool:
        """Tell whether a value is given in order to say that it does not hold."""
        return value.detail(OCCURRENCE).casefold() in _NOT_THERE

    def is_in_doubt(self, value: FactValue) -> bool:
        """Tell whether a value is marked as not certain, by a question mark or in its details."""
        meanings = self.meanings(value) if value.details else {}
        is_doubtful = meanings.get(DOUBTFUL, NO) != NO or meanings.get("status") == UNCERTAIN
        is_doubtful |= value.detail(OCCURRENCE).casefold() in (DOUBTFUL, UNCERTAIN, *_ONCE_THERE)
        return is_doubtful or value.text.endswith("?")


def _keys_of_area(area: Area, stated_country: str) -> set[str]:
    """Return the keys of an area, of its country, and of the countries that its free text names."""
    named = countries_named_in(area.code) if area.gazetteer == TEXT else ()
    keys = {area.key}
    for found, is_sure in ((area, True), (area_of("" if area.country else stated_country), True), *named):
        if found.country:
            keys |= {("" if is_sure else IN_DOUBT) + key for key in (found.key, area_of(found.country).key)}
    return keys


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
