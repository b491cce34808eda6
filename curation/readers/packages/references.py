"""Reads a package's references from a table, CSL-JSON or BibTeX, each as one line of text."""

import json

from bibtexparser.entrypoint import parse_string
from bibtexparser.middlewares import LatexDecodingMiddleware

from curation.readers.cells.archives import InputFile
from curation.readers.cells.decoding import encoding_of
from ledger.errors import Refusal, UnreadableFile
from publishing.citations import Citation, from_bibtex_entry, from_csl

# The role of each column by the key of its heading, in ColDP and in GBIF's extension.
REFERENCE_COLUMNS = {
    "citation": "citation",
    "bibliographiccitation": "citation",
    "author": "authors",
    "creator": "authors",
    "issued": "year",
    "year": "year",
    "date": "year",
    "title": "title",
    "containertitle": "container",
    "source": "container",
    "volume": "volume",
    "page": "pages",
    "doi": "doi",
    "identifier": "doi",
}


def citation_in(cells: dict[str, str]) -> str:
    return cells.get("citation") or str(Citation.of(**cells))


def citations_in_file(member: InputFile) -> dict[str, str]:
    """Return the citations in a BibTeX or CSL-JSON file, by identifier."""
    content = member.read()
    text = content.decode(encoding_of(content)[0])
    if member.path.suffix.lower() == ".bib":
        entries = parse_string(text, append_middleware=[LatexDecodingMiddleware()]).entries
        return {entry.key: str(from_bibtex_entry(entry)) for entry in entries}
    try:
        is_one_a_line = member.path.suffix.lower() == ".jsonl"
        items = (
            [json.loads(line) for line in text.splitlines() if line.strip()]
            if is_one_a_line
            else json.loads(text)
        )
        return {str(item["id"]): str(from_csl(item)) for item in items}
    except (ValueError, RecursionError, TypeError, KeyError, Refusal) as error:
        raise UnreadableFile(
            f"{member.name} is not a list of CSL-JSON references with ids ({error})."
        ) from None
