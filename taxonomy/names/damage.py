"""Tells what a stored name should be, if the first release misread the text that it was made from."""

import re

from taxonomy.names.marks import MAY_HAVE_MARKS, Marks
from taxonomy.names.parsing import LATIN, ParsedName, parse_name
from taxonomy.names.special_forms import PHRASE, SPECIAL_KINDS
from taxonomy.vocabulary import ranks

# No authorship starts like this. It is the rest of a name, as in “cv” and “. Gala”, or “Bacillus” and “A cereus”.
_REST_OF_A_NAME = re.compile(r"[./]|[\[(][^\])]*[Gg]roup[\])]|[A-Z]{1,3} [a-z]{3}|\(?[a-z]{3,}\) [a-z]")
# That release put a space in the place of each underscore.
_LOST_SUFFIX = re.compile(r"([A-Z][a-z]+) ([A-Z]{1,3}) ([a-z]{3,}|sp\d+)(?: ([A-Z]{1,3})(?![\w.]))?")


def repaired(name: ParsedName) -> tuple[ParsedName, Marks] | None:
    """Return the name as its verbatim text is read today, with the marks that it bore, or None if it is sound."""
    is_cut_short = bool(_REST_OF_A_NAME.match(name.authorship))
    is_as_written = name.kind == LATIN and name.verbatim == name.label
    if is_as_written and not is_cut_short and not MAY_HAVE_MARKS.search(name.verbatim):
        return None
    marks = Marks()
    if is_cut_short or not name.authorship:
        whole = _LOST_SUFFIX.sub(_with_suffixes, name.verbatim, count=1) if is_cut_short else name.verbatim
        text, authorship = whole, ""
    else:
        # A list may repeat the name itself in its column of authors.
        text = name.verbatim.removesuffix(name.authorship).strip(" ,") or name.verbatim
        authorship = name.authorship
    right = parse_name(marks.taken_from(text) or text, marks.taken_from(authorship))
    if reading_of(right) == reading_of(name):
        return None
    # The authorship may have come within the text, where it can show that the word before it is an epithet.
    if not is_cut_short and not marks and reading_of(parse_name(name.verbatim)) == reading_of(name):
        return None
    return right._replace(rank=_rank(name.rank, right), code=name.code), marks


def reading_of(name: ParsedName) -> tuple[str, ...]:
    """Return what parsing has made of a name's text, apart from its rank."""
    return name.canonical, name.authorship, name.key, name.kind


def _with_suffixes(found: re.Match[str]) -> str:
    return f"{found[1]}_{found[2]} {found[3]}" + (f"_{found[4]}" if found[4] else "")


def _rank(stored: str, right: ParsedName) -> str:
    """Keep the stored rank, unless there is none or it is that of the species which the name only mentions."""
    is_borrowed = (
        stored in (ranks.SPECIES, ranks.SUBSPECIES) and right.kind in SPECIAL_KINDS and right.kind != PHRASE
    )
    return right.rank if right.rank and (stored == ranks.UNRANKED or is_borrowed) else stored
