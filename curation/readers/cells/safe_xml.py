"""XML that reads nothing from outside itself, and does not grow without bound."""

from xml.etree import ElementTree
from xml.parsers import expat

from curation.readers.limits import UnreadableFile

_LONGEST_ENTITY = 200


class _RootReached(Exception):
    pass


def check_prologue(content: bytes, name: str) -> None:
    """Short entities of the document's own pass, since RDF/XML often abbreviates namespaces with them."""

    def refuse_outside(*identifiers: str | None) -> None:
        if any(identifiers):
            raise UnreadableFile(f"{name} names an outside entity or DTD, which is never read. Remove it.")

    def on_entity(entity: str, _: bool, value: str | None, __: str | None, *identifiers: str | None) -> None:
        refuse_outside(*identifiers)
        if value and (len(value) > _LONGEST_ENTITY or "&" in value or "<" in value):
            raise UnreadableFile(f"{name} declares the entity “{entity}”, which is long or holds others.")

    def on_element(*_: object) -> None:
        raise _RootReached

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = lambda _, system, public, __: refuse_outside(system, public)
    parser.EntityDeclHandler = on_entity
    parser.StartElementHandler = on_element
    try:
        parser.Parse(content.lstrip(), True)
    except _RootReached:
        return
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise _not_xml(name, error) from None


def parse_xml(content: bytes, name: str) -> ElementTree.Element:
    """Its root, with the namespaces taken off the elements' names."""
    check_prologue(content, name)
    try:
        root = ElementTree.fromstring(content.lstrip())
    except ElementTree.ParseError as error:
        raise _not_xml(name, error) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _not_xml(name: str, error: Exception) -> UnreadableFile:
    return UnreadableFile(f"{name} is not well-formed XML: {error}.")
