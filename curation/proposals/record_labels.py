"""Finds labels for the records that a draft names by path, so that a taxonomist need not see identifiers."""

from collections.abc import Iterable

from taxonomy.planning.part import part_types


def labels_of(texts: Iterable[str]) -> dict[str, str]:
    """Return a label for each of the texts that is the path of a record."""
    paths = {text for text in texts if text.startswith("/")}
    return {path: label for part_type in part_types() for path, label in part_type.labels(paths).items()}
