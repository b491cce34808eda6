"""Makes the cells of a keeper's table by its columns' conventions.

The reader makes each cell too, and keeps the wording of those that the keeper wrote otherwise.
"""

import re
import zlib
from collections.abc import Callable, Sequence
from functools import cache

from ledger.formats.spreadsheets import MISSING, kept_as_text
from taxonomy.layouts.layout import (
    CAPITALS,
    EPITHET_ONLY,
    UNDERSCORES,
    WITH_AUTHORSHIP,
    WITHOUT_BRACKETS,
    WITHOUT_YEAR,
    Column,
    Layout,
)
from taxonomy.layouts.lines import ACCEPTED, Line, Value
from taxonomy.names.marks import with_marks
from taxonomy.names.parsing import ParsedName
from taxonomy.names.special_forms import CULTIVAR
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.fact_entry import Mark
from taxonomy.vocabulary.fact_kinds import FactKinds, kind_marked_by
from taxonomy.vocabulary.fact_values import NO, YES, FactField, FieldType

SYNONYMS, SUBSPECIES, VERNACULAR, OUTSIDE_ID = "synonyms", "subspecies-list", "vernacular-name", "outside-id"
AUTHORSHIPS = ("authorship", "infraspecific-authorship")
OWN_NAME = ("name", "epithet", "infraspecific-epithet")
# A version does not always change these on record, so its cells are known by their wording until a later event does.
STATED_ONCE = ("basionym", "published-in", "cited-in")
POINTERS = ("parent-id", "parent", "accepted-id", "accepted")
_ACCEPTED_PARTS = {
    "accepted-genus": "genus",
    "accepted-epithet": "specific",
    "accepted-infraspecific-epithet": "infraspecific",
}
_YEAR = re.compile(r",? ?\b(\d{4})\b")
# A spreadsheet program runs neither a signed number nor a lone dash.
_HARMLESS = re.compile(r"[+-]\d*[.,]?\d*", re.ASCII)
_YES_OR_NO = FactField("value", FieldType.YES_OR_NO)


def is_rank(role: str) -> bool:
    return role in ranks.ORDERED or role in ranks.UNORDERED


def guarded(text: str) -> str:
    """Return a value as a cell that is neither run as a formula nor read as a missing value."""
    if text[:1].isalnum() and text not in MISSING:
        return text
    return text if _HARMLESS.fullmatch(text) else kept_as_text(text)


@cache
def worded_field(key: str, detail: str) -> FactField | None:
    """Return the field that gives the standard words for a column of facts, if its values are a few such words."""
    if (kind := FactKinds().by_key.get(key)) is None:
        return _YES_OR_NO
    field = next((field for field in kind.fields if field.name == detail), kind.fields[0])
    return field if field.has_fixed_words else None


def _text_of(value: Value, detail: str) -> str:
    if isinstance(value, str):
        return "" if detail else value
    return value.get(detail, "")


def _marked_values(line: Line, mark: Mark) -> list[str]:
    """Return the line's values of the kind of fact that a mark gives."""
    kind = kind_marked_by(mark)
    return [kind.identity(kind.value_of(_text_of(value, ""))) for value in line.facts.get(kind.key, ())]


class CellMaker:
    """Makes one column's cell for any line."""

    def __init__(self, layout: Layout, column: Column) -> None:
        self.column = column
        self._role, _, self._qualifier = column.role.partition("@")
        self._parent_holds_synonyms = not layout.has("accepted-id", "accepted")
        self._marks_synonyms = not layout.has("status", *POINTERS, *_ACCEPTED_PARTS)
        self._is_about_own_name = self._role in OWN_NAME or is_rank(self._role)
        may_be_marked = self._is_about_own_name or self._role in (*AUTHORSHIPS, "year", "generic-name")
        self._marks = {Mark(mark): role for mark, role in layout.marks.items() if may_be_marked}
        self.values: Callable[[Line], Sequence[str]] = (
            self._facts
            if column.fact and self._role != "id"
            else self._listed
            if self._role in (SYNONYMS, SUBSPECIES, VERNACULAR, OUTSIDE_ID, "cited-in")
            else self._single
        )

    def cell(self, line: Line) -> str:
        return self.joined(self.values(line))

    def joined(self, values: Sequence[str]) -> str:
        if not values:
            return self.column.nothing
        if len(values) == 1:
            return guarded(values[0])
        return guarded(self.column.separator.join(values))

    def meaning(self, line: Line) -> str:
        """Return a digest of what the line's cell says. The order of a list of names is no part of that."""
        if self._role == SYNONYMS:
            said = sorted({f"{synonym.name.key} {synonym.name.authorship_key}" for synonym in line.synonyms})
        else:
            said = list(self.values(line)) if self.column.fact else sorted(set(self.values(line)))
        if self._is_about_own_name and (self._role in OWN_NAME or self._role == line.name.rank):
            said += [line.name.authorship_key, "=" * line.is_synonym]
        said += [text for mark in self._marks for text in _marked_values(line, mark)]
        return f"{zlib.crc32(chr(31).join(said).encode()):x}"

    def _facts(self, line: Line) -> Sequence[str]:
        detail, words = self.column.detail, self.column.words
        key = (line.is_synonym and self.column.synonym_fact) or self.column.fact
        texts = [
            text
            for value in line.facts.get(key, ())
            if (text := _text_of(value, detail if key == self.column.fact else ""))
        ]
        if words and (field := worded_field(self.column.fact, detail)):
            return [words.get(field.meaning(text) or "", text) for text in texts]
        return texts

    def _listed(self, line: Line) -> Sequence[str]:
        if self._role == SYNONYMS:
            original = line.basionym.label if line.basionym else ""
            return [self._name(found.name) for found in line.synonyms if found.name.label != original]
        if self._role == SUBSPECIES:
            return [self._name(found.name) for found in line.subspecies]
        if self._role == OUTSIDE_ID:
            prefix = f"{self._qualifier}:" if self._qualifier else ""
            identifiers = (
                text for relation, text in line.values if relation == properties.OUTSIDE_IDENTIFIER
            )
            return [text.removeprefix(prefix) for text in identifiers if text.startswith(prefix)]
        if self._role == VERNACULAR:
            wanted = properties.VERNACULAR_NAME, self._qualifier
            return [text for relation, text in line.values if properties.split_language(relation) == wanted]
        return line.cited_in

    def _single(self, line: Line) -> Sequence[str]:
        text = self.standard_text(line)
        text = self.column.words.get(text, text)
        for mark, role in self._marks.items():
            if self._role == (line.name.rank if is_rank(role) else role):
                text = with_marks(text, mark, _marked_values(line, mark))
        return (text,) if text else ()

    def standard_text(self, line: Line) -> str:
        """Return the value of a column that holds one, before it is put into the column's own words."""
        role, name = self._role, line.name
        if self._is_about_own_name:
            text = self._part_of_name(line)
            is_marked = line.is_synonym and self._marks_synonyms and role in ("name", name.rank)
            return f"= {text}" if is_marked else text
        if role in POINTERS:
            is_for_synonyms = role.startswith("accepted")
            applies = line.is_synonym == is_for_synonyms or (line.is_synonym and self._parent_holds_synonyms)
            if not line.holder or not applies:
                return ""
            return line.holder.id if role.endswith("-id") else self._name(line.holder.name)
        if role in _ACCEPTED_PARTS:
            taxon = line.holder.name if line.is_synonym and line.holder else name
            return str(getattr(taxon, _ACCEPTED_PARTS[role]))
        if role == "accepted-authorship":
            return (line.holder.name if line.is_synonym and line.holder else name).authorship
        if role == "taxon-key":
            return line.holder.id if line.is_synonym and line.holder else line.id
        if role in AUTHORSHIPS:
            return self._authorship(name) if role == "authorship" or name.infraspecific else ""
        return self._detail(line)

    def _detail(self, line: Line) -> str:
        name = line.name
        match self._role:
            case "id":
                return line.id
            case "generic-name":
                return name.genus or (name.uninomial if name.rank == ranks.GENUS else "")
            case "cultivar-epithet":
                return name.canonical.partition(" '")[2].removesuffix("'") if name.kind == CULTIVAR else ""
            case "year":
                return year[1] if (year := _YEAR.search(name.authorship)) else ""
            case "brackets":
                return YES if name.authorship.startswith("(") else NO
            case "counted":
                return YES if name.rank == ranks.SPECIES and not line.is_synonym else ""
            case "rank":
                return name.rank
            case "status":
                return line.status if line.status in (ACCEPTED, properties.MISAPPLIED) else properties.SYNONYM
            case "synonym-kind":
                return "" if line.status in (ACCEPTED, properties.SYNONYM) else line.status
            case "basionym":
                return self._name(line.basionym) if line.basionym else ""
            case "published-in":
                return line.published_in
        return ""

    def _part_of_name(self, line: Line) -> str:
        role, name = self._role, line.name
        if role == "name":
            return self._name(name)
        if role in ("epithet", "infraspecific-epithet"):
            return name.specific if role == "epithet" else name.infraspecific
        # A name's own words count for more than its place, since a synonym may lie in another genus.
        if role == ranks.GENUS and name.genus and (line.is_synonym or not line.name_at(role)):
            return self._styled(name.genus)
        if role == ranks.SPECIES and name.infraspecific:
            is_bare = EPITHET_ONLY in self.column.habits
            return self._styled(name.specific if is_bare else f"{name.genus} {name.specific}")
        if line.is_synonym and role != name.rank and not ranks.may_contain(role, name.rank):
            return ""
        return self._name(found) if (found := line.name_at(role)) else ""

    def _name(self, name: ParsedName) -> str:
        habits = self.column.habits
        last_word = name.epithet or name.infrageneric
        text = self._styled(last_word if last_word and EPITHET_ONLY in habits else name.canonical)
        return f"{text} {name.authorship}".strip() if WITH_AUTHORSHIP in habits else text

    def _styled(self, text: str) -> str:
        text = text.upper() if CAPITALS in self.column.habits else text
        return text.replace(" ", "_") if UNDERSCORES in self.column.habits else text

    def _authorship(self, name: ParsedName) -> str:
        text = _YEAR.sub("", name.authorship) if WITHOUT_YEAR in self.column.habits else name.authorship
        is_enclosed = text.startswith("(") and text.find(")") == len(text) - 1
        return text[1:-1] if is_enclosed and WITHOUT_BRACKETS in self.column.habits else text
