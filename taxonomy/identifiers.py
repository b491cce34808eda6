"""Makes and reads the paths of records. Only the path is stored, so an installation can change its address."""

import re
from collections.abc import Iterable, Sequence
from urllib.parse import urlsplit

from django.db import models

from ledger.database.batches import batches
from ledger.text import without_accents
from taxonomy.names.parsing import ParsedName
from taxonomy.vocabulary import ranks

MAIN = "main"
# The first segment of a revision's address.
REVISION = "changes"
_LOCAL_NAME = re.compile(r"(?:([a-z-]+):)?([A-Za-z0-9_-]+_\d{4}(?:_\d+)?)")
_SURELY_AN_IDENTIFIER = re.compile(
    r"(https?://\S+)?/(taxon|name|sec)/\S+|([a-z-]+:[\w-]+|[A-Z][a-z]+(_[A-Za-z-]+)*)_(1[5-9]|20)\d\d(_\d+)?"
)
_NAME_ADDRESS = re.compile(r"(?:https?://\S+)?(/name/[\w-]+)(?:#\S*)?")
_OWN_ADDRESS = re.compile(
    r"(https?://\S+)?(/taxon/[^/\s]+/[^/\s]+_\d{4}(_\d+)?|/name/[\w-]*[^\W\d][\w-]*)(#\S*)?"
)
_OPERATION = re.compile(r"(?:https?://\S+)?/event/(\d{1,15})/operation/(\d{1,9})")


def classification_prefix(slug: str) -> str:
    return "" if slug == MAIN else f"/sec/{slug}"


def operation_path(event_id: int, position: int) -> str:
    return f"/event/{event_id}/operation/{position}"


def name_path(name: ParsedName) -> str:
    return f"/name/{_slug(name.canonical)}"


def concept_path(classification_slug: str, name: ParsedName, year: int) -> str:
    return _concept_path(classification_slug, name.rank, f"{_slug(name.canonical)}_{year:04}")


def path_keeping(identifier: str, classification_slug: str, name: ParsedName) -> str:
    """Return a concept's path that keeps the local name of an identifier from elsewhere.

    Return '' if the identifier does not end in a local name of our form, such as `Bubo_1805`.
    """
    match = _LOCAL_NAME.fullmatch(re.split("[/#]", identifier)[-1])
    return _concept_path(classification_slug, name.rank, match[2]) if match else ""


def short_identifier(concept_path: str) -> str:
    """Shorten a concept's path to its rank and local name, such as `genus:Bubo_1805`."""
    return concept_path.partition("/taxon/")[2].replace("/", ":")


def _concept_path(classification_slug: str, rank: str, local_name: str) -> str:
    return f"{classification_prefix(classification_slug)}/taxon/{_slug(rank).replace('_', '-')}/{local_name}"


def _slug(text: str) -> str:
    plain = without_accents(text).replace("×", "x")
    return re.sub(r"[^A-Za-z0-9-]+", "_", plain).strip("_")[:150] or "unnamed"


def free_paths(wanted: Sequence[str], model: type[models.Model], taken: set[str]) -> list[str]:
    """Return the wanted paths, with _2, _3… added to any that is stored or in `taken`. Add the results to `taken`."""
    paths = list(wanted)
    next_suffix: dict[str, int] = {}
    unsettled = list(range(len(paths)))
    while unsettled:
        for batch in batches({paths[index] for index in unsettled}):
            taken.update(model._base_manager.filter(path__in=batch).values_list("path", flat=True))
        clashing = []
        for index in unsettled:
            if paths[index] in taken:
                suffix = next_suffix[wanted[index]] = next_suffix.get(wanted[index], 1) + 1
                paths[index] = f"{wanted[index]}_{suffix}"
                clashing.append(index)
            else:
                taken.add(paths[index])
        unsettled = clashing
    return paths


def paths_meant_by(text: str, classification_slug: str) -> list[str]:
    """Return the paths that an address, a path, `genus:Bubo_1805` or `Bubo_1805` could mean. A name gives none."""
    if match := _LOCAL_NAME.fullmatch(text):
        candidates = [match[1]] if match[1] else [*ranks.ORDERED, *ranks.UNORDERED]
        prefix = classification_prefix(classification_slug)
        return [f"{prefix}/taxon/{rank.replace(' ', '-')}/{match[2]}" for rank in candidates]
    if (
        "/" in text
        and re.match(r"https?://[\w.:-]+/|/", text)
        and (match := re.search(r"(/sec/[^/]+)?/taxon/[^/]+/[^/]+$", urlsplit(text).path))
    ):
        return [match[0]]
    return []


def cannot_be_a_name(text: str) -> bool:
    """Tell whether the text is an address, a prefixed identifier, or a local name such as `Bubo_1805`.

    `OTU_1234` is none of these, since it may well be a name.
    """
    return bool(_SURELY_AN_IDENTIFIER.fullmatch(text))


def is_own_address(text: str) -> bool:
    """Tell whether the text is the address of a concept or a name, here or in another installation."""
    return bool(_OWN_ADDRESS.fullmatch(text))


def name_path_in(text: str) -> str:
    """Return the path in a name's address, or '' if the text is no such address."""
    match = _NAME_ADDRESS.fullmatch(text)
    return match[1] if match else ""


def operation_meant_by(text: str) -> tuple[int, int] | None:
    """Return the event's key and the position in an operation's address, or None if the text is no such address."""
    match = _OPERATION.fullmatch(text)
    return (int(match[1]), int(match[2])) if match else None


def revision_path(number: int) -> str:
    return f"/{REVISION}/{number}"


def record_meant_by(kind: str, text: str) -> int | None:
    """Return the key in an address or path such as /event/12, or None if it is not of this kind of record."""
    match = re.fullmatch(rf"(?:https?://\S+)?/{kind}/(\d{{1,15}})", text, re.ASCII)
    return int(match[1]) if match else None


def records_meant_by(kind: str, texts: Iterable[str]) -> list[int]:
    """Return the keys in those of the texts that are addresses of this kind of record."""
    return [pk for text in texts if (pk := record_meant_by(kind, text))]
