"""Knows which name each merged duplicate now stands for."""

from taxonomy.models import Name
from taxonomy.names.parsing import ParsedName


def merged_names() -> list[tuple[Name, Name]]:
    """Return each merged duplicate with its survivor."""
    merged = Name.objects.filter(same_as__isnull=False).select_related("same_as")
    return [(name, name.same_as) for name in merged if name.same_as]


def survivors_by_identity() -> dict[tuple[str, str, str], ParsedName]:
    return {duplicate.parsed.identity: survivor.parsed for duplicate, survivor in merged_names()}
