"""Braces after a name tell it from its namesakes where there is no identifier to use.

“Bus {subgenus in Aus}” was so written and placed before the event; “Bus {genus Lee, 1900 from c3}” comes from row c3.
Among several results, “Aus bus {2017}” gives an authorship that would not be told from its name.
"""

import re
from collections.abc import Iterable, Iterator

from taxonomy.names.parsing import ParsedName, authorship_key

# In a list of one value for each result.
NO_PARENT, NO_SOURCE_ID = "{none}", "-"
_QUALIFIED = re.compile(r"(.+?) \{(.+)\}")


def qualified(name: str, qualifier: str) -> str:
    return f"{name} {{{qualifier}}}"


def unqualified(text: str) -> tuple[str, str]:
    found = _QUALIFIED.fullmatch(text) if text.endswith("}") else None
    return (found[1], found[2]) if found else (text, "")


def by_place(name: ParsedName, ancestors: Iterable[ParsedName]) -> Iterator[str]:
    """Ever more exact."""
    text = whole = f"{name.rank} {name.authorship}".strip()
    yield text
    for ancestor in ancestors:
        text += f" in {ancestor.canonical}"
        whole += f" in {ancestor.rank} {ancestor.label}"
        yield text
    yield f"{whole} at the top"


def by_row(name: ParsedName, row_id: str, index: int) -> tuple[str, str]:
    """The second tells alike results of one row apart."""
    text = " ".join(filter(None, [name.rank, name.authorship, "from", row_id]))
    return text, f"{text} as result {index + 1}"


def plain(text: str) -> str:
    """What is compared: a name's record may have other accents and punctuation than a file."""
    return text.lower() if text.isascii() and text.isalpha() else authorship_key(text)
