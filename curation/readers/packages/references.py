"""Reads a package's references from a table, CSL-JSON or BibTeX, each as one line of text with its parts."""

import json
import re
from typing import NamedTuple

from bibtexparser.entrypoint import parse_string
from bibtexparser.middlewares import LatexDecodingMiddleware

from curation.readers.cells.archives import InputFile
from curation.readers.cells.decoding import encoding_of
from curation.readers.cells.tables import column_key
from ledger.errors import Refusal, UnreadableFile
from publishing.citations import Citation, doi_in, from_bibtex_entry, from_csl
from taxonomy.vocabulary.bibliography import COLDP_PARTS, DARWIN_CORE_PARTS

REFERENCE_FILE = re.compile(r"references?\.(jsonl?|bib)")
# The role of each column by the key of its heading, in ColDP and in GBIF's extension.
REFERENCE_COLUMNS = {
    **{
        column_key(heading): part
        for parts in (COLDP_PARTS, DARWIN_CORE_PARTS)
        for part, heading in parts.items()
    },
    "citation": "citation",
    "bibliographiccitation": "citation",
    "year": "year",
}


class ReadReference(NamedTuple):
    citation: str
    parts: dict[str, str]


def reference_in(cells: dict[str, str]) -> ReadReference:
    """Return the reference in a row. Its citation is '' if the row has none, nor the parts to make one."""
    citation = cells.get("citation") or str(Citation.of(**cells)) or cells.get("link", "")
    parts = {part: cells[part] for part in COLDP_PARTS if part in cells}
    if parts.get("doi") == doi_in(citation):
        del parts["doi"]  # The citation says so already.
    return ReadReference(citation, parts)


def _from_citation(citation: Citation) -> ReadReference:
    return reference_in(citation.details())


def references_in_file(member: InputFile) -> dict[str, ReadReference]:
    """Return the references in a BibTeX or CSL-JSON file, by identifier."""
    content = member.read()
    text = content.decode(encoding_of(content)[0])
    if member.path.suffix.lower() == ".bib":
        entries = parse_string(text, append_middleware=[LatexDecodingMiddleware()]).entries
        return {entry.key: _from_citation(from_bibtex_entry(entry)) for entry in entries}
    try:
        is_one_a_line = member.path.suffix.lower() == ".jsonl"
        items = (
            [json.loads(line) for line in text.splitlines() if line.strip()]
            if is_one_a_line
            else json.loads(text)
        )
        return {str(item["id"]): _from_citation(from_csl(item)) for item in items}
    except (ValueError, RecursionError, TypeError, KeyError, Refusal) as error:
        raise UnreadableFile(
            f"{member.name} is not a list of CSL-JSON references with ids ({error})."
        ) from None
