"""A qualifier in braces tells a name from its namesakes where there is no identifier to use.

“Bus {subgenus in Aus}” is the Bus that had this rank and parent before the event.
“Bus {genus Lee, 1900 from c3}” is the one that row c3 makes.
Among several results, “Aus bus {2017}” gives an authorship that could not otherwise be told from its name.
"""

import re
from collections.abc import Iterable, Iterator

from taxonomy.names.credit import authorship_key
from taxonomy.names.parsing import ParsedName

# These stand for a missing value in a list that has one value for each result.
NO_PARENT, NO_SOURCE_ID = "{none}", "-"
_QUALIFIED = re.compile(r"(.+?) \{(.+)\}")


def qualified(name: str, qualifier: str) -> str:
    """Return the name with the qualifier after it in braces."""
    return f"{name} {{{qualifier}}}"


def unqualified(text: str) -> tuple[str, str]:
    """Split a text into the name and the qualifier in its braces, which is '' if there is none."""
    match = _QUALIFIED.fullmatch(text) if text.endswith("}") else None
    return (match[1], match[2]) if match else (text, "")


def by_placement(name: ParsedName, ancestors: Iterable[ParsedName]) -> Iterator[str]:
    """Yield ever more exact qualifiers for a concept: its rank and authorship, then more and more of its ancestors."""
    text = whole = f"{name.rank} {name.authorship}".strip()
    yield text
    for ancestor in ancestors:
        text += f" in {ancestor.canonical}"
        whole += f" in {ancestor.rank} {ancestor.label}"
        yield text
    yield f"{whole} at the top"


def by_row(name: ParsedName, row_id: str, index: int) -> tuple[str, str]:
    """Return two qualifiers for a concept that a row makes. The second tells alike results of that row apart."""
    text = " ".join(filter(None, [name.rank, name.authorship, "from", row_id]))
    return text, f"{text} as result {index + 1}"


def plain(text: str) -> str:
    """Return a qualifier as it is compared, since a name's record and a file may differ in accents and punctuation."""
    return text.lower() if text.isascii() and text.isalpha() else authorship_key(text)
