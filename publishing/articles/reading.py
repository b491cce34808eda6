"""Takes an article's file through all the stages of reading."""

from typing import NamedTuple

from ledger.formats.xml import Remark, UnreadableXml, parse
from publishing.articles.extractor import Extractor
from publishing.articles.front import front_of
from publishing.articles.genera import write_out_names
from publishing.articles.marked_names import read_surroundings
from publishing.articles.records import Front, Kind, Node
from publishing.articles.schemas import Schema
from publishing.articles.treatments import add_verdicts, drop_contradictions, give_roles


class Extract(NamedTuple):
    """An extract is all that was read from one file: its front matter, its tree of parts, and remarks."""

    front: Front
    root: Node
    # How many names the file marks. Those that `root` lacks have a remark each.
    names_marked: int
    remarks: list[Remark]


def read_article(content: bytes, schema: Schema) -> Extract:
    """Read an article or treatment in the given schema. Raise UnreadableXml if that cannot be done."""
    remarks: list[Remark] = []
    document = parse(content, remarks)
    for element in document.iter():
        if (tag := element.tag)[0] == "{":
            element.tag = tag.rpartition("}")[2]
    front, extractor = front_of(document, schema, remarks), Extractor(schema)
    if not front.get("title"):
        raise UnreadableXml("The file does not give its article's title.", document.sourceline)
    try:
        root = extractor.extract(document)
    except RecursionError:
        raise UnreadableXml("The XML is nested too deeply.") from None
    give_roles(root, extractor.higher, remarks)
    read_surroundings(extractor.marked)
    write_out_names(root, [marked.mention for marked in extractor.marked], remarks)
    add_verdicts(root)
    drop_contradictions(root)
    _give_everything_a_part(root, front)
    return Extract(front, root, len(extractor.marked), remarks)


def _give_everything_a_part(root: Node, front: Front) -> None:
    """Add a part for the title if there is none, and one for whatever lies outside all sections."""
    children = root.setdefault("children", [])
    if not any(child["kind"] == Kind.TITLE for child in children):
        children.insert(0, Node(kind=Kind.TITLE, text=front["title"]))
    rest = Node(
        kind=Kind.SECTION,
        title="Outside the sections",
        mentions=root.pop("mentions", []),
        identifiers=root.pop("identifiers", []),
        holders=root.pop("holders", []),
    )
    if rest["mentions"] or rest["identifiers"] or rest["holders"]:
        children.append(rest)
