"""Tells from a name which taxa it lies in."""

import re

from taxonomy.names.parsing import CANDIDATUS, CANDIDATUS_PREFIX, ParsedName, parse_name
from taxonomy.names.special_forms import SPECIAL_KINDS, labelled_form, special_form
from taxonomy.vocabulary import ranks

# No genus ends so, although these do not all tell one rank.
_HIGHER_ENDINGS = ("iformes", "eae", "opsida", "mycota", "mycetes", "phyta")


def holder_names(name: ParsedName) -> list[tuple[str, str]]:
    """Return the names and ranks of the concepts that a name says it lies in, the nearest first."""
    if name.kind in SPECIAL_KINDS:
        return _holders_of_special(name)
    holders: list[tuple[str, str]] = []
    if name.infraspecific:
        # A name may spell out its subspecies too, as in “Aus bus subsp. cus var. dus”.
        longer = re.fullmatch(r"(.+ [a-z]+\. [a-z-]+) [a-z][a-z. ]* \S+", name.canonical)
        if longer and (above := parse_name(longer[1])).infraspecific:
            holders.append((above.canonical, above.rank))
        prefix = CANDIDATUS_PREFIX * (name.kind == CANDIDATUS)
        holders.append((f"{prefix}{name.genus} {name.specific}", ranks.SPECIES))
    if name.specific and name.infrageneric:
        holders += [
            (f"{name.genus} ({name.infrageneric})", ranks.SUBGENUS),
            (name.infrageneric, ranks.SUBGENUS),
        ]
    if name.genus and name.kind == CANDIDATUS:
        holders.append((CANDIDATUS_PREFIX + name.genus, ranks.GENUS))
    return [*holders, (name.genus, ranks.GENUS)] if name.genus else []


def _holders_of_special(name: ParsedName) -> list[tuple[str, str]]:
    prefix = CANDIDATUS_PREFIX * name.canonical.startswith(CANDIDATUS_PREFIX)
    text = name.canonical.removeprefix(prefix)
    if (form := special_form(text) or labelled_form(text)) is None:
        return []
    base = parse_name(prefix + form.base)
    if base.kind in SPECIAL_KINDS:
        return [(base.canonical, base.rank), *holder_names(base)]
    if " " in form.base and not base.genus:
        return [(form.base.partition(" ")[0], ranks.GENUS)]  # A hybrid formula starts with its genus.
    if not base.genus:
        is_higher = ranks.rank_by_suffix(base.uninomial) or base.uninomial.endswith(_HIGHER_ENDINGS)
        return [] if is_higher else [(base.canonical, ranks.GENUS)]
    return [*([] if form.is_beside else [(base.canonical, base.rank)]), *holder_names(base)]
