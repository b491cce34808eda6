"""Builds triples about the data, such as a release's description. They are in no dump."""

from collections.abc import Iterator

from django.conf import settings
from pyoxigraph import Literal, NamedNode, Triple

from exports.rdf.terms import DESCRIPTIVE_NAMESPACES, prefixes

Value = NamedNode | Literal | str | int | None


def node(name: str) -> NamedNode:
    """Return the node for a path of this installation, a prefixed name or a full address."""
    prefix, _, rest = name.partition(":")
    namespace = "" if rest.startswith("//") else (prefixes() | DESCRIPTIVE_NAMESPACES).get(prefix, "")
    return NamedNode(
        settings.BASE_URL + name if name.startswith("/") else namespace + rest if namespace else name
    )


def about(subject: str, *pairs: tuple[str, Value]) -> Iterator[Triple]:
    """Yield a triple for each (property, value) pair. Text and numbers become literals, and empty values are left out."""
    for name, value in pairs:
        if value is not None and value != "":
            yield Triple(node(subject), node(name), Literal(value) if isinstance(value, str | int) else value)
