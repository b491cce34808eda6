"""Guesses what a table's columns hold from their headings."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise

from curation.readers.cells.statuses import ACCEPTED, says_accepted, status_meant_by
from curation.readers.cells.tables import column_key
from curation.readers.detection.heading_words import CHANGE_HEADINGS, CHECKLIST_HEADINGS
from curation.readers.roles import LIST_ROLES, RANK_ROLES
from ledger.text import without_accents
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.fact_kinds import OWN_FIELD

_IN_A_LANGUAGE = re.compile(
    r"[(\[](english|french|german|spanish|common|vernacular|deutsch|fran|espa|portug)", re.IGNORECASE
)
_NEW = re.compile(
    r"\b(new|now|updated?|revised|resolved|standard\w*|a[ck]?tu[ae]l\w*|neue?r?|nouveau|nuevo|novo)\b"
)
_OLD = re.compile(
    r"\b(old|was|former\w*|prev\w*|orig\w*|verbatim|submitted|raw|alte?r?|ancien|anti?g[ou]\w*|anterior)\b"
)
_RANK_INITIALS = re.compile(r"(sp|sup|super|sb|sub|i|inf|infra|)([kpcoftg])")
_INITIALS = dict(
    zip("kpcoftg", ("kingdom", "phylum", "class", "order", "family", "tribe", "genus"), strict=True)
)


def guess_roles(headings: Sequence[str]) -> dict[int, str]:
    """Return the role of each column whose heading is known, for a change sheet or else a checklist."""
    # Our exports head an own field so, and its word may be that of any role.
    headings = ["" if heading.startswith(OWN_FIELD) else heading for heading in headings]
    keys = [column_key(heading) for heading in headings]
    changes = _matched(keys, CHANGE_HEADINGS)
    if is_change_sheet(changes):
        return changes
    # A heading may explain itself in brackets, as “Family (Latin)” and “Family (English)” do.
    bare = [
        "" if _IN_A_LANGUAGE.search(heading) else column_key(re.sub(r"\s*[(\[].*", "", heading))
        for heading in headings
    ]
    roles = _matched(keys, CHECKLIST_HEADINGS)
    for column, role in _matched(bare, CHECKLIST_HEADINGS).items():
        if role in LIST_ROLES or role not in roles.values():
            roles.setdefault(column, role)
    return _with_further_authors(dict(sorted((_rank_columns(bare) | roles).items())), keys)


@lru_cache(maxsize=1024)
def may_be_a_heading(text: str) -> bool:
    return not text.isdigit() and (
        len(text) < 4 or text.lower().startswith("sub") or bool(guess_roles([text]))
    )


def says_current(heading: str) -> bool:
    """Tell whether a heading has a word such as “valid”, “correct” or “new”."""
    is_accepted = len(heading) > 3 and says_accepted(heading)
    return (is_accepted or bool(_NEW.search(_in_words(heading)))) and not says_former(heading)


def says_former(heading: str) -> bool:
    """Tell whether a heading has a word such as “old”, “verbatim” or “synonym”."""
    is_denied = len(heading) > 3 and status_meant_by(heading) not in (None, ACCEPTED)
    return is_denied or bool(_OLD.search(_in_words(heading)))


def _in_words(heading: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[_.]", " ", without_accents(heading)).lower()


def _with_further_authors(roles: dict[int, str], keys: list[str]) -> dict[int, str]:
    """Add roles for further columns headed “Author”. Each belongs to the name on its left."""
    first = next((keys[column] for column, role in roles.items() if role == "authorship"), None)
    for column, key in enumerate(keys):
        left = roles.get(column - 1, "")
        if key == first and column not in roles and left == "synonyms":
            roles[column] = "synonym-authorship"
        elif key == first and column not in roles and left in ("infraspecific-epithet", *ranks.BELOW_SPECIES):
            roles[column] = "infraspecific-authorship"
    return dict(sorted(roles.items()))


def roles_as_changes(headings: Sequence[str]) -> dict[int, str]:
    """Return the roles that the columns have if the table is a change sheet."""
    return _matched([column_key(heading) for heading in headings], CHANGE_HEADINGS)


def is_change_sheet(roles: dict[int, str]) -> bool:
    return "operation" in roles.values() and bool({"taxon", "before", "after"} & set(roles.values()))


def _matched(keys: list[str], patterns: tuple[tuple[str, str], ...]) -> dict[int, str]:
    roles: dict[int, str] = {}
    anything = _any_of(patterns)
    candidates = [
        (column, key) for column, key in enumerate(keys) if len(key) < 50 and anything.fullmatch(key)
    ]
    for role, pattern in patterns:
        repeats = role.partition("@")[0] in LIST_ROLES or role == "infraspecific-authorship"
        for column, key in candidates:
            if column not in roles and (repeats or role not in roles.values()) and re.fullmatch(pattern, key):
                roles[column] = role
    return dict(sorted(roles.items()))


@cache
def _any_of(patterns: tuple[tuple[str, str], ...]) -> re.Pattern[str]:
    return re.compile("|".join(pattern for _, pattern in patterns))


def _rank_columns(keys: list[str]) -> dict[int, str]:
    """Return the columns that are headed by a rank. Of two with the same rank, the first counts."""
    spelled = {
        column: ranks.normalise_rank(re.sub("(name|nom)$", "", key))
        for column, key in enumerate(keys)
        if len(key) > 1
    }
    rank_by_column = {column: rank for column, rank in spelled.items() if rank in RANK_ROLES}
    # Initials, such as SbP for subphylum, count only as a run of columns from high ranks to low.
    run = dict(sorted((rank_by_column | dict(_initialled(keys))).items()))
    levels = [ranks.rank_level(rank) for rank in run.values() if rank in ranks.ORDERED]
    if len(levels) > 2 and all(higher < lower for higher, lower in pairwise(levels)):
        rank_by_column = run
    return {
        column: rank
        for rank, column in {rank: column for column, rank in reversed(rank_by_column.items())}.items()
    }


def _initialled(keys: list[str]) -> Iterator[tuple[int, str]]:
    """Yield each column whose heading may be the initials of a rank, with that rank."""
    for column, key in enumerate(keys):
        if match := _RANK_INITIALS.fullmatch(key):
            prefix = (
                "infra" if match[1][:1] == "i" else "sub" if "b" in match[1] else "super" * bool(match[1])
            )
            if prefix + _INITIALS[match[2]] in RANK_ROLES:
                yield column, prefix + _INITIALS[match[2]]
