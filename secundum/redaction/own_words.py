"""Refuses to redact a text on which Secundum itself depends, or one too short to mean one thing."""

import re
from collections.abc import Iterator
from dataclasses import fields

from django.apps import apps
from django.conf import settings

from curation.readers.roles import CHECKLIST_ROLES
from exports.rdf.terms import prefixes
from exports.rdf.vocabulary import vocabulary_quads
from ledger.actions import OPERATOR
from ledger.errors import Refusal
from ledger.masking import Masker
from taxonomy.draft import DraftEvent, DraftOperation
from taxonomy.identifiers import MAIN
from taxonomy.layouts.downloads import Sheet
from taxonomy.layouts.layout import Column, Layout
from taxonomy.planning.part import nouns
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.fact_kinds import PROPERTY_KINDS, FactKinds
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import BUILT_IN

_FEWEST_LETTERS, _FEWEST_DIGITS, _LONGEST_TEXT = 3, 7, 5000


def check_text(text: str, masker: Masker) -> None:
    """Refuse a text whose removal would break the installation or hit what was not meant."""
    letters = "".join(masker.words)
    if len(text) > _LONGEST_TEXT:
        raise Refusal(f"Give at most {_LONGEST_TEXT:,} characters, and redact a longer text in parts.")
    if len(letters) < (_FEWEST_LETTERS if letters.isascii() else _FEWEST_LETTERS - 1):
        raise Refusal(f"Give a text of at least {_FEWEST_LETTERS} letters.")
    if letters.isdigit() and (len(letters) < _FEWEST_DIGITS or re.fullmatch(r"\d{4}\D\d\d\D\d\d", text)):
        raise Refusal("A date or a short number stands in too many places. Give it with the words around it.")
    for word in (masker.mark, *_own_words()):
        refuse_if_in(word, masker)
    masker.longer_words.clear()


def refuse_if_in(own_word: str, masker: Masker) -> None:
    if masker.masked(own_word) != own_word:
        raise Refusal(
            f"Secundum itself uses this text, in “{own_word}”, so it cannot be redacted. Give it with the words around it."
        )


def _own_words() -> Iterator[str]:
    yield from (settings.BASE_URL, OPERATOR, MAIN, *prefixes().values(), *CHECKLIST_ROLES, *nouns())
    yield from (*ranks.ORDERED, *ranks.UNORDERED)
    yield from (operation_type.word for operation_type in BUILT_IN)
    yield from (code.slug for code in Code)
    for kind in (*FactKinds(), *PROPERTY_KINDS):
        yield kind.key
        yield from (word for field in kind.fields for word in (field.name, *field.choices))
    for stored_class in (DraftEvent, DraftOperation, Layout, Column, Sheet):
        yield from (field.name for field in fields(stored_class))
    for model in apps.get_models():
        yield model._meta.db_table
        yield from (str(value) for field in model._meta.concrete_fields for value, _ in field.flatchoices)
    yield from {quad[0][1:-1] for quad in vocabulary_quads()}
