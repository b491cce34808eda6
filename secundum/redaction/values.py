"""Masks one stored value: a text, or JSON with whatever is packed inside it."""

import base64
import binascii
import json
import re
import zlib
from collections.abc import Container, Mapping
from itertools import chain, count
from typing import Any

from ledger.masking import Masker
from secundum.redaction.search import Search
from taxonomy.names.credit import authorship_key
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.vocabulary.fact_kinds import OWN_FIELD

# Fields that are shown one after another, so that the text may run from one into the next.
_SHOWN_TOGETHER = (
    ("first_name", "last_name"),
    ("given", "surname", "family"),
    ("canonical", "authorship"),
    ("uninomial", "genus", "infrageneric", "specific", "infraspecific"),
)
# A list that tells a name, such as a layout's row, gives the key of the name and then that of its authorship.
_PLACES_OF_AUTHORSHIP_KEYS = (1, "authorship_key")
_DIGEST = re.compile(r"(?=.*\d)(?=.*[a-f])[0-9a-f]{8,}")
_PACKED = re.compile(r"e[A-Za-z0-9+/]{20,}={0,2}")


def masked_value(value: Any, search: Search) -> Any:
    """Return a text or a piece of JSON with the mark in each of its texts and keys."""
    if isinstance(value, str):
        return _masked_text(value, search)
    if isinstance(value, list):
        return [_masked_item(index, item, search) for index, item in enumerate(value)]
    if not isinstance(value, dict):
        return value
    masked: dict[str, Any] = {}
    for key, item in value.items():
        masked[unused(_masked_text(key, search), masked)] = _masked_item(key, item, search)
    return masked | masked_across_fields(value, search.masker)


def unused(text: str, taken: Container[str]) -> str:
    """Return the text, with a number added if it is taken. Two spellings of the redacted text both become the mark."""
    numbered = (f"{text}-{number}" for number in count(2))
    return next(candidate for candidate in chain([text], numbered) if candidate not in taken)


def _masked_item(position: int | str, item: Any, search: Search) -> Any:
    if position in _PLACES_OF_AUTHORSHIP_KEYS and isinstance(item, str) and item in search.authorship_keys:
        return search.authorship_keys[item]
    return masked_value(item, search)


def masked_across_fields(values: Mapping[str, Any], masker: Masker) -> dict[str, str]:
    """Return the new texts of those fields that hold the text only together, as a given name and a surname do."""
    changed: dict[str, str] = {}
    for group in _SHOWN_TOGETHER:
        names = [name for name in group if values.get(name) and isinstance(values[name], str)]
        if len(names) > 1:
            together = masker.masked_together([values[name] for name in names])
            changed |= {name: new for name, new in zip(names, together, strict=True) if new != values[name]}
    return changed


def _masked_text(text: str, search: Search) -> str:
    if search.field_words and (word := text.rpartition(OWN_FIELD)[2].partition(":")[0]) in search.field_words:
        return text.replace(word, search.field_words[word])
    if text[:1] == "e" and (content := _unpacked(text)) is not None:
        masked = masked_value(content, search)
        return text if masked == content else _packed(masked)
    if not search.masker.may_occur_in(text) or _DIGEST.fullmatch(text):
        return text
    if text[:1] in "[{" and (content := parsed_json(text)) is not None:
        masked = masked_value(content, search)
        return text if masked == content else json.dumps(masked, ensure_ascii=False)
    masked_text = search.masker.masked(text)
    if masked_text != text and len(text) <= MAX_NAME_LENGTH:
        _note_authorship_keys(text, search)
    return masked_text


def _note_authorship_keys(text: str, search: Search) -> None:
    """Note the keys before and after, in case the text is an authorship or a name with one."""
    for authorship in (text, parse_name(text).authorship):
        if (masked := search.masker.masked(authorship)) != authorship:
            search.authorship_keys.setdefault(authorship_key(authorship), authorship_key(masked))


def parsed_json(text: str) -> Any:
    """Return what a text holds as JSON, or None if it is no JSON."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def _unpacked(text: str) -> Any:
    """Return the JSON inside a text that is packed as a layout is, or None if it is no such text."""
    try:
        return (
            parsed_json(zlib.decompress(base64.b64decode(text)).decode()) if _PACKED.fullmatch(text) else None
        )
    except (binascii.Error, zlib.error, UnicodeError):
        return None


def _packed(content: Any) -> str:
    return base64.b64encode(zlib.compress(json.dumps(content, ensure_ascii=False).encode(), 3)).decode()
