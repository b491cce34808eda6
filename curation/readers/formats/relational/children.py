"""Finds the tables whose rows point at taxa, and tells whether they add synonyms, vernacular names or lists."""

import re

from curation.readers.cells.statuses import says_accepted
from curation.readers.cells.tables import column_key
from curation.readers.formats.relational.keys import Evidence, Link, links_to
from curation.readers.formats.relational.lookups import LOOKED_UP, OF_A_NAME, Joiner, Part
from curation.readers.formats.relational.relations import Relation, share
from curation.readers.roles import VERNACULAR

SYNONYMS, VERNACULARS, LISTS = "synonyms", "vernacular names", "lists"
_FEW = 0.1
_SAYS_ACCEPTED = re.compile("accept|valid|current|senior")
# Names beside a taxon's key need not be its synonyms.
_OTHER_NAMES = re.compile("host|prey|food|parasit|interact|associat|type|chang|diff")


def is_headed_as_accepted(relation: Relation, column: int) -> bool:
    return bool(_SAYS_ACCEPTED.search(column_key(relation.headings[column])))


def child_of(joiner: Joiner, key: int, other: Relation) -> Part | None:
    """Join a table whose rows point at the taxa's `key`, or at their names. Return None if they do not."""
    main, names = joiner.main.relation, joiner.main.column_of("name")
    links = links_to(main, key, other, by_name=main.key is None)
    if not links and main.key is not None and names is not None and main.is_unique(names):
        links = links_to(main, names, other, by_name=True)
    # A synonym's own identifier may look like a taxon's.
    headed = [link for link in links if is_headed_as_accepted(other, link.column)]
    if not (links := [link._replace(evidence=Evidence.HEADINGS) for link in headed] or links):
        return None
    link, is_by_name = links[0], not other.may_be_key(links[0].column)
    says_synonyms = other.is_of_synonyms or bool(headed) or "synonyms" in other.headed.values()
    contents = {other.holds(column) for column in other.columns if column != link.column}
    is_vernacular = any(role.startswith((VERNACULAR, "language")) for role in contents)
    has_names = (
        "name" in contents or "epithet" in other.headed.values() or _looks_up_names(joiner, other, link)
    )
    words = other.stem + column_key("".join(other.headings))
    part, is_sure = Part(other, {}, LISTS, link.column), len(links) < 2
    if other.is_of_vernaculars or (is_vernacular and not says_synonyms):
        part.adds = VERNACULARS
    elif says_synonyms or (has_names and not is_by_name and not _OTHER_NAMES.search(words)):
        if "synonyms" in main.headed.values() or _has_its_own_taxa(
            joiner.main, other, link, says_synonyms=says_synonyms
        ):
            return None
        part = synonyms_in(joiner, other, link)
        if "name" not in part.roles.values() and {"epithet", "species"}.isdisjoint(other.headed.values()):
            return None
        if not (says_synonyms or "status" in part.roles.values() or "name" in other.stem):
            link, is_sure = link._replace(evidence=Evidence.WEAK), False
    elif link.evidence == Evidence.WEAK or is_by_name:
        return None
    part.roles.setdefault(link.column, "taxon-id")
    joiner.look_up(part, ())
    joiner.note(other, other, link, main, is_sure=is_sure)
    return part


def synonyms_in(joiner: Joiner, other: Relation, link: Link) -> Part:
    """Return a table of synonyms with their names, authors and ranks, which it has or looks up."""
    part = Part(
        other,
        {link.column: "accepted-id" if other.may_be_key(link.column) else "accepted"},
        SYNONYMS,
        link.column,
    )
    names = [column for column in other.columns if other.holds(column) == "name" and column != link.column]
    repeating = _repeating_the_taxa(joiner.main, other, names)
    if len(repeating) < len(names) or not {"epithet", "species"}.isdisjoint(
        role for column, role in other.headed.items() if column not in (*names, link.column)
    ):
        names = [column for column in names if column not in repeating]
        part.roles |= dict.fromkeys(repeating, LOOKED_UP)
    for role in OF_A_NAME:
        column = other.best(role)
        if (column := names[0] if role == "name" and names and column not in names else column) is not None:
            part.roles.setdefault(column, role)
    joiner.look_up(part, OF_A_NAME[1:] if "epithet" in other.headed.values() else OF_A_NAME)
    return part


def _repeating_the_taxa(main: Part, other: Relation, names: list[int]) -> list[int]:
    """Return the columns of names that hold those of the taxa, as an export repeats them beside the key."""
    own = main.column_of("name")
    by_role = {role: column for column, role in main.relation.headed.items()}
    in_parts = [by_role[role] for role in ("genus", "generic-name", "epithet", "species") if role in by_role]
    columns = map(main.relation.column, [own] if own is not None else in_parts)
    taxa = {_binomial(" ".join(words)) for words in zip(*columns, strict=True)} if names else set()
    return [
        column
        for column in names
        if share(other.sample(column), lambda text: _binomial(text) in taxa) > 1 - _FEW
    ]


def _binomial(name: str) -> tuple[str, ...]:
    return tuple(name.replace("_", " ").split()[:2])


def _looks_up_names(joiner: Joiner, other: Relation, link: Link) -> bool:
    tables = (table for table in joiner.unreached if table.key is not None and table.best("name") is not None)
    return any(
        found.column != link.column and found.evidence > Evidence.WEAK
        for table in tables
        for found in links_to(table, table.key or 0, other)
    )


def _has_its_own_taxa(main: Part, other: Relation, link: Link, *, says_synonyms: bool) -> bool:
    """Tell whether a table of names is another list, or another version of this one, whose keys happen to be alike."""
    own, names, statuses = main.column_of("name"), other.best("name"), other.best("status")
    taxa = main.relation.distinct(own) if own is not None else set()
    if link.column == other.key and not says_synonyms:
        return True
    if statuses is None or share(other.sample(statuses), says_accepted) < _FEW:
        return False
    # A table of all names has the accepted ones too, and they are the taxa's.
    rows = zip(other.column(names), other.column(statuses), strict=True) if names is not None else ()
    return share([name for name, status in rows if says_accepted(status)], taxa.__contains__) < 0.5
