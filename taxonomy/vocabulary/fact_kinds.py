"""The registry of the kinds of fact. Everything that handles facts reads an entry here, and knows no kind by name."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

from taxonomy.vocabulary.built_in_facts import BUILT_IN, PROPERTY_KINDS, PUBLICATION_KINDS
from taxonomy.vocabulary.fact_entry import IN_DOUBT, FactKind, Following, Mark, Subject
from taxonomy.vocabulary.fact_values import FactValue, FieldType

__all__ = ["BUILT_IN", "IN_DOUBT", "PROPERTY_KINDS", "FactKind", "FactKinds", "Following", "Subject"]

# An own field's key is this and its word, so that no built-in kind of a later release can clash with it.
OWN_FIELD = "field:"
LIST = "list"
# The kind whose values are areas.
DISTRIBUTION = next(kind for kind in BUILT_IN if kind.fields[0].type is FieldType.AREA)
OWN_FIELD_TYPES = ("text", "number", "yes or no", "choice", LIST, "link")


def order_keys() -> list[str]:
    """Return the keys of the kinds that put siblings in order."""
    return [kind.key for kind in BUILT_IN if kind.is_order]


@cache
def kind_marked_by(mark: Mark) -> FactKind:
    return next(kind for kind in BUILT_IN if kind.mark is mark)


def property_kind(text: str) -> FactKind | None:
    """Return the kind that a text such as “Vernacular name@de” means, if the operation `set` records that kind."""
    word = _folded(text.partition("@")[0])
    return next((kind for kind in PROPERTY_KINDS if _folded(kind.key) == word), None)


def exported_property(relation: str, text: str) -> tuple[str, FactValue] | None:
    """Return the kind's key and the value as which a checklist gives a property that has no column of its own."""
    if not ((kind := property_kind(relation)) and kind.exported_as):
        return None
    key, field, others = kind.exported_as
    return key, next(other for other in BUILT_IN if other.key == key).value_of({field: text, **others})


class FactKinds:
    """The kinds of fact of one classification: the built-in ones, and then its own fields."""

    def __init__(self, own_fields: Iterable[FactKind] = ()) -> None:
        self.by_key = {kind.key: kind for kind in (*BUILT_IN, *PUBLICATION_KINDS, *own_fields)}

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


@lru_cache(maxsize=1024)
def _folded(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())
