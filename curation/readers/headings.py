"""What a table's columns hold, judged by their headings and their first cells."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

from curation.readers.cells.tables import column_key
from curation.readers.checklists.name_cells import looks_like_a_name, split_names
from curation.readers.checklists.statuses import status_meant_by
from curation.readers.roles import CHANGE_ROLES, LIST_ROLES, RANK_ROLES, VERNACULAR
from ledger.spreadsheets import MISSING
from taxonomy import ranks
from taxonomy.names.parsing import normalise_code

_NAME = "(names?|noms?|nombres?|nomes?|namen)"
_AUTHOR = "(authors?|authorship|authority|authorities|auteurs?|autor|autoren|autores|autoria|autorschaft)"
_YEAR = "(year|yr|date|annee|ano|jahr)"
_ID = "(id|ids|key|identifier|no|nr|number|code)"
_ACCEPTED = (
    f"(accepted|valid|current|correct|senior)({_NAME}|taxon|species|scientificname)"
    f"|{_NAME}(valide|valido|accepte|aceptado|aceito)|(gultiger|akzeptierter)name"
)
_ABOUT = "(sp|species|taxon|name|scientificname)?"

# Patterns for a heading's key. Where two columns could take one role, the earlier line wins.
_CHECKLIST = (
    ("id", "taxonid"),
    (
        "id",
        f"id|(name|taxon|species|record|usage|nameusage){_ID}|id(taxon|entifier|entifiant|entificador)|kennung",
    ),
    ("source-id", "sourceidentifier"),
    ("name", "scientificname"),
    ("name", "canonicalname"),
    (
        "name",
        f"(sci|latin|full|taxon|species|fullscientific){_NAME}|{_NAME}(scientifique|cientifico|latin|latino|complet|completo)|(wissenschaftlicher|lateinischer|wiss|art)name|binomial|binomen",
    ),
    ("name", "taxon|taxa"),
    ("name", f"{_NAME}|uninomial"),
    ("generic-name", "genericname"),
    (
        "epithet",
        "(specific|species|sp|art)?(epithet|epitheton|epithete|epiteto)(specifique|especifico)?|specificname",
    ),
    ("infraspecific-epithet", "(infra|sub)(specific|species|sp)(epithet|name)|infraspecies|infra"),
    ("authorship", "(scientificname)?authorship"),
    (
        "authorship",
        f"{_ABOUT}{_AUTHOR}({_ABOUT}{_AUTHOR}|1|s|string|citation|name|(and|et|y|e|und)?{_YEAR})?",
    ),
    ("infraspecific-authorship", f"(infra|sub)(specific|species|sp)?{_AUTHOR}|{_AUTHOR}[2-9]"),
    ("year", f"({_AUTHOR}{_ABOUT}|description)?(year|annee|ano|jahr)(described|ofdescription|published)?"),
    ("brackets", f"{_AUTHOR}?(in)?(parenthes[ei]s|parens|brackets)"),
    ("phrase", "namephrase"),
    ("rank", "taxonrank"),
    (
        "rank",
        "(taxonomic|name)?(rank|level)|rango?(taxonomique|taxonomico)?|rangstufe|(categoria|nivel)(taxonomic[ao])?",
    ),
    ("status", "taxonomicstatus"),
    (
        "status",
        "(tax|taxon|taxonomischer)?(status|stat)|(statut|estado|estatus|estatuto|situacao|status)(taxonomique|taxonomico|taxonomica)?|validity",
    ),
    ("synonym-kind", "syn(onym|onymy)?(kind|type|cat|category)"),
    ("code", "nomenclaturalcode"),
    ("code", "code"),
    ("parent-id", "parentnameusageid"),
    ("parent-id", f"(parent|higher)(taxon|name)?{_ID}|id(du|del|do)?(parent|padre|pai)|eltern{_ID}"),
    ("parent", "parentnameusage"),
    (
        "parent",
        "parent(taxon|name)?|highertaxon|(taxon)?(parent|padre|pai|superior|superieur)|ubergeordnetestaxon",
    ),
    ("accepted-id", "acceptednameusageid"),
    ("accepted-id", f"(accepted|valid|current)(taxon|name)?{_ID}"),
    ("accepted", "acceptednameusage"),
    ("accepted", f"{_ACCEPTED}|accepted(as)?|(syn|synonyme?|sinonimo)(of|de|von)"),
    (
        "synonyms",
        "(junior|other)?(synonym(s|y|ie|ies|e|es)?|syns?|sinonim(o|os|ia|ias))(names?|list)?|nominal(names|taxa)",
    ),
    ("basionym-id", "basionymid|originalnameusageid"),
    ("basionym", "basionyme?|basionimo|protonym|original(name|genus)?(combination|usage)|originalname"),
    (
        VERNACULAR,
        f"(main|other|primary)?(common|vernacular|trivial|local){_NAME}?|{_NAME}(communs?|vernaculaires?|comun(es)?|vulgar(es)?|comum|popular(es)?)",
    ),
    (f"{VERNACULAR}@en", f"english(common|vernacular)?{_NAME}|commonnames?(en|english)"),
    (f"{VERNACULAR}@fr", f"french{_NAME}|{_NAME}francais"),
    (f"{VERNACULAR}@es", f"spanish{_NAME}|{_NAME}(en)?espanol"),
    (f"{VERNACULAR}@pt", f"portuguese{_NAME}|{_NAME}(em)?portugues"),
    (f"{VERNACULAR}@de", f"(german|deutscher?){_NAME}"),
    ("outside-id", "scientificnameid|lsid"),
    (
        "published-in",
        f"(name)?publishedin|protologue|original(citation|description|publication)|{_AUTHOR}species(citation|reference)",
    ),
    ("cited-in", "citedin"),
    (
        "note",
        "(taxon)?(remarks?|notes?|comments?)|remarques?|commentaires?|notas?|observac(iones|oes)|(be|an)merkung(en)?",
    ),
)
_CHANGES = (
    *((role, role.replace("-", "")) for role in CHANGE_ROLES),
    ("operation", "(operation|change)(type)?|typeofchange|action|operacion|operacao|anderung"),
    ("before", "from|old(name|taxon)?|previous(name)?|avant|antes|vorher"),
    ("after", "to|new(name|taxon)?|apres|despues|depois|nachher"),
    ("date", "year|(start|event)date|fecha|data|datum|annee|ano|jahr"),
    ("end-date", "until"),
    ("source", "sources|references?|citation|fuente|fonte|quelle"),
    ("source-id", "sourceidentifier"),
    ("rank", "rango?|taxonrank"),
    ("note", "notes|remarks?|comments?"),
)
_POINTERS = {"parent-id", "accepted-id"}
_POSSIBLE_ID = re.compile(r"(id|guid|number|no|nr|uri|url)$")
_RANK_INITIALS = re.compile(r"(sp|sup|super|sb|sub|i|inf|infra|)([kpcoftg])")
_INITIALS = dict(
    zip("kpcoftg", ("kingdom", "phylum", "class", "order", "family", "tribe", "genus"), strict=True)
)


def guess_roles(headings: Sequence[str]) -> dict[int, str]:
    keys = [column_key(heading) for heading in headings]
    changes = _matched(keys, _CHANGES)
    if is_change_sheet(changes):
        return changes
    # A heading may explain itself in brackets.
    bare = [column_key(re.sub(r"\s*[(\[].*", "", heading)) for heading in headings]
    roles = _matched(keys, _CHECKLIST)
    for column, role in _matched(bare, _CHECKLIST).items():
        if role in LIST_ROLES or role not in roles.values():
            roles.setdefault(column, role)
    return dict(sorted((_rank_columns(bare) | roles).items()))


def roles_as_changes(headings: Sequence[str]) -> dict[int, str]:
    return _matched([column_key(heading) for heading in headings], _CHANGES)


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
    spelled = {
        column: ranks.normalise_rank(re.sub("(name|nom)$", "", key))
        for column, key in enumerate(keys)
        if len(key) > 1
    }
    found = {column: rank for column, rank in spelled.items() if rank in RANK_ROLES}
    # Initials, such as SbP for subphylum, count only as a run of columns from high ranks to low.
    run = dict(sorted((found | dict(_initialled(keys))).items()))
    levels = [ranks.rank_level(rank) for rank in run.values() if rank in ranks.ORDERED]
    if len(levels) > 2 and all(higher < lower for higher, lower in pairwise(levels)):
        found = run
    return {
        column: rank for rank, column in {rank: column for column, rank in reversed(found.items())}.items()
    }


def _initialled(keys: list[str]) -> Iterator[tuple[int, str]]:
    for column, key in enumerate(keys):
        if found := _RANK_INITIALS.fullmatch(key):
            prefix = (
                "infra" if found[1][:1] == "i" else "sub" if "b" in found[1] else "super" * bool(found[1])
            )
            if prefix + _INITIALS[found[2]] in RANK_ROLES:
                yield column, prefix + _INITIALS[found[2]]


def checked_against_cells(
    roles: dict[int, str], headings: Sequence[str], rows: list[list[str]]
) -> dict[int, str]:
    """A checklist's guessed roles, corrected where a heading could mean two things."""
    roles = dict(roles)
    cells = [
        [text for row in rows if (text := row[column].strip()) and text not in MISSING]
        for column in range(len(headings))
    ]
    if "id" not in roles.values():
        _find_identifiers(roles, headings, cells, len(rows))
    present = set(roles.values())
    for column, role in list(roles.items()):
        if corrected := _corrected(role, cells[column], present):
            roles[column] = corrected
    return {column: role for column, role in roles.items() if role != "unknown"}


def _find_identifiers(
    roles: dict[int, str], headings: Sequence[str], cells: list[list[str]], count: int
) -> None:
    """A column with a value of its own in nearly every row, under a heading that ends like an identifier's."""
    for column, values in enumerate(cells):
        is_unique = len(set(values)) == len(values) >= max(2, 0.9 * count)
        if column not in roles and is_unique and _POSSIBLE_ID.search(column_key(headings[column])):
            roles[column] = "id"
            return


def _corrected(role: str, values: list[str], present: set[str]) -> str:
    names = sum(map(looks_like_a_name, values[:100]))
    if role == "accepted" and not present & {"name", "species", "epithet"}:
        return "name"
    if (
        role in ("parent", "accepted")
        and values
        and not names
        and "id" in present
        and f"{role}-id" not in present
    ):
        return f"{role}-id" if any(re.search(r"\d", value) for value in values) else ""
    if role == "subspecies":
        return "subspecies-list" if any(len(split_names(value)) > 1 for value in values) else ""
    if role in ("year", "brackets") and not present & {"authorship", "infraspecific-authorship"}:
        return "unknown"
    is_misjudged = {
        "code": lambda: not any(map(normalise_code, values)),
        "status": lambda: not any(map(status_meant_by, values)),
        "rank": lambda: not any(ranks.is_known_rank(ranks.normalise_rank(value)) for value in values),
    }.get(role)
    return "unknown" if values and is_misjudged and not present & _POINTERS and is_misjudged() else ""
