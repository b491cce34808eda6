"""This module reads what an export holds, so that two exports can be compared."""

import re
import zipfile
from collections import Counter
from pathlib import Path

from pyoxigraph import RdfFormat, parse

RDF_SYNTAXES = {
    "ntriples": RdfFormat.N_TRIPLES,
    "nquads": RdfFormat.N_QUADS,
    "turtle": RdfFormat.TURTLE,
    "rdfxml": RdfFormat.RDF_XML,
    "jsonld": RdfFormat.JSON_LD,
}
ARCHIVES = ("xlsx", "dwca", "coldp")
FORMATS = (*RDF_SYNTAXES, *ARCHIVES, "csv", "changes", "euler")
# The release cannot write these, so there is nothing to compare them with.
NEWER_FORMATS = ("txtree",)

# A workbook records when it was written. Nothing else in any export differs between two runs on one day.
_WORKBOOK_TIME = re.compile(rb"(<dcterms:(?:created|modified)\b[^>]*>)[^<]*")
_EXAMPLES_SHOWN = 5


def contents(export: Path, format_name: str) -> list[str]:
    """Return the distinct quads of an RDF file in sorted order, or the lines of any other file in their own."""
    if format_name in RDF_SYNTAXES:
        return sorted({str(quad) for quad in parse(path=export, format=RDF_SYNTAXES[format_name])})
    if format_name not in ARCHIVES:
        return _lines(export.read_bytes())
    lines = []
    with zipfile.ZipFile(export) as archive:
        for member in sorted(archive.namelist()):
            content = archive.read(member)
            if format_name == "xlsx":
                # A sheet is one long line of XML, so each row is given a line of its own.
                content = _WORKBOOK_TIME.sub(rb"\1", content).replace(b"</row>", b"</row>\n")
            lines += [f"{member}: {line}" for line in _lines(content)]
    return lines


def _lines(content: bytes) -> list[str]:
    return content.decode().split("\n")


def differences(released: list[str], current: list[str]) -> list[str]:
    """Describe how the contents of two exports differ. The list is empty if they are equal."""
    if released == current:
        return []
    report = []
    for side, lines, other_lines in (("release", released, current), ("working tree", current, released)):
        if surplus := list((Counter(lines) - Counter(other_lines)).elements()):
            report.append(f"{len(surplus):,} only in the {side}:")
            report += [f"  {line!r}" for line in surplus[:_EXAMPLES_SHOWN]]
    return report or ["The same lines stand in another order."]
