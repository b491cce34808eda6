"""Outputs are turned into JSON in which whatever a later release may add is a new key of an object."""

import csv
import io
import re
import zipfile

import openpyxl
import yaml
from lxml import etree
from pyoxigraph import RdfFormat, parse

from tests.release.opening import facts

RDF_FORMATS = {
    "ntriples": RdfFormat.N_TRIPLES,
    "nquads": RdfFormat.N_QUADS,
    "turtle": RdfFormat.TURTLE,
    "rdfxml": RdfFormat.RDF_XML,
    "jsonld": RdfFormat.JSON_LD,
}
# The invented history ends before 2025, so a later date is that of a run.
_TIME_OF_A_RUN = re.compile(r"\b2(?!0[01]|02[0-4])\d{3}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d)?)?")
_REVISION = re.compile(r'(?<=/ns#revision> ")\d+')
# The keys whose text is wording, or is otherwise free to change.
_FREE_TEXT = {"message", "detail", "sentence", "explanation", "summary", "description", "text", "fingerprint"}


def losses(released, present, where=""):
    """List what the release gave that is now missing or different. An object may have gained keys."""
    if isinstance(released, dict) and isinstance(present, dict):
        return [
            loss
            for key, value in released.items()
            for loss in (
                losses(value, present[key], f"{where} > {key}")
                if key in present
                else [f"{where} lacks {key}"]
            )
        ]
    if isinstance(released, list) and isinstance(present, list) and len(released) == len(present):
        pairs = enumerate(zip(released, present, strict=True))
        return [loss for index, pair in pairs for loss in losses(*pair, f"{where} > {index}")]
    is_same = released == present and isinstance(released, bool) == isinstance(present, bool)
    return [] if is_same else [f"{where} was {released!r:.400} and is {present!r:.400}"]


def as_set(members):
    """Return the members as the keys of an object, so that a later release may add to them."""
    return dict.fromkeys(sorted(map(str, members)), True)


def undated(text):
    """Replace each time at which the tests were run with “(today)”."""
    return _TIME_OF_A_RUN.sub("(today)", text)


def _stable_revision(number):
    """Hide the number of a new revision, since an upgrade may open one of its own first."""
    return number if number <= facts()["revision"] else "(new)"


def stable_json(value, key=""):
    """Hide wording, times and the numbers of new revisions."""
    if isinstance(value, dict):
        # An operation's participant has its name or value as `text`, and that is no wording.
        is_participant = "is_major" in value
        return {name: stable_json(member, "" if is_participant else name) for name, member in value.items()}
    if isinstance(value, list):
        return [stable_json(member, key) for member in value]
    if isinstance(value, str):
        return "(text)" if key in _FREE_TEXT else undated(value)
    return _stable_revision(value) if key == "revision" and isinstance(value, int) else value


def keys_of(value):
    """Keep only the keys and the kinds of value, for answers whose values differ from run to run."""
    if isinstance(value, dict):
        return {key: keys_of(member) for key, member in value.items()}
    if isinstance(value, list):
        return {"first": keys_of(value[0])} if value else {}
    return type(value).__name__


def triples(content, syntax="turtle"):
    lines = (undated(str(quad)) for quad in parse(content, RDF_FORMATS[syntax]))
    return as_set(_REVISION.sub(lambda number: str(_stable_revision(int(number[0]))), line) for line in lines)


def table(rows):
    """Key each cell by its column's number, so that columns can be added only after the present ones."""
    return [{str(column): undated(str(cell or "")) for column, cell in enumerate(row)} for row in rows]


def delimited(content):
    text = content.decode("utf-8-sig")
    dialect = {"delimiter": "\t", "quoting": csv.QUOTE_NONE} if "\t" in text.partition("\n")[0] else {}
    return table(csv.reader(io.StringIO(text, newline=""), **dialect))


def without_wording(rows):
    """Keep only the heading of each column that explains a row in words."""
    worded = {column for column, heading in rows[0].items() if heading in ("evidence", "note", "explanation")}
    return [rows[0], *({column: row[column] for column in row if column not in worded} for row in rows[1:])]


def workbook(content):
    return {sheet.title: table(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))}


def xml_elements(content):
    """Give each element with its attributes and text, under the names and attributes of its ancestors."""

    def described(element):
        return f"{etree.QName(element).localname}{sorted(element.attrib.items())}"

    return as_set(
        undated(
            " < ".join(map(described, [element, *element.iterancestors()])) + (element.text or "").strip()
        )
        for element in etree.fromstring(content).iter(etree.Element)
    )


def _metadata(content):
    return yaml.load(undated(content.decode()), yaml.BaseLoader)


def package(content):
    readers = {"xml": xml_elements, "yaml": _metadata}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {
            name: readers.get(name.rpartition(".")[2], delimited)(archive.read(name))
            for name in archive.namelist()
        }


def exported(content, export_format):
    if export_format in RDF_FORMATS:
        return triples(content, export_format)
    if export_format == "euler":
        return undated(content.decode()).splitlines()
    return {"xlsx": workbook, "dwca": package, "coldp": package}.get(export_format, delimited)(content)


def openapi(value, key=""):
    """Key parameters by name and choices by value, and drop prose and the database's own limits."""
    if key == "parameters":
        return {f"{member['in']} {member['name']}": openapi(member) for member in value}
    if key in ("enum", "required") and isinstance(value, list):
        return as_set(value)
    if isinstance(value, dict):
        if value.get("type") == "integer":
            value = {name: member for name, member in value.items() if name not in ("maximum", "format")}
        return {
            name: openapi(member, name)
            for name, member in value.items()
            if not (name in ("description", "summary", "title") and isinstance(member, str))
        }
    return [openapi(member) for member in value] if isinstance(value, list) else value


def operations_in(schema):
    """Write each component out where it is used, since its name is no part of a request or an answer."""

    def written_out(value, is_answer):
        if isinstance(value, list):
            return [written_out(member, is_answer) for member in value]
        if not isinstance(value, dict):
            return value
        if "$ref" in value:
            return written_out(schema["components"]["schemas"][value["$ref"].rpartition("/")[2]], is_answer)
        return {
            key: written_out(member, is_answer or key == "responses")
            for key, member in value.items()
            # In an answer this only repeats the width of a column.
            if not (is_answer and key == "maxLength")
        }

    return written_out(schema["paths"], False)


def demands_of(schema):
    """List what each request must hold. These are lists, since one more demand would break a program."""
    bodies = {
        name: sorted(component.get("required", []))
        for name, component in schema["components"]["schemas"].items()
        if name.endswith("Request")
    }
    return bodies | {
        f"{method} {path}": sorted(
            given["name"] for given in operation.get("parameters", []) if given.get("required")
        )
        for path, operations in schema["paths"].items()
        for method, operation in operations.items()
    }
