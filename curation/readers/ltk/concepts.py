"""Describes concepts, names, people and publications by what an RDF file says, or else by their addresses."""

import re
from dataclasses import dataclass

from curation.readers.ltk.graph import Graph, local_name
from ledger.text import clean_line
from taxonomy.names.parsing import normalise_code
from taxonomy.vocabulary import ranks

_NAME_AND_YEAR = re.compile(r"(?:[a-z-]+:)?(.+?)(?:_(\d{4})(?:_\d+)?)?")


@dataclass(frozen=True, slots=True)
class Description:
    """A description holds the name, rank and year of a concept, as an RDF file gives them."""

    canonical: str
    authorship: str
    rank: str
    code: str
    # The year in which the concept entered, as its address shows, or ''.
    year: str

    @property
    def label(self) -> str:
        return f"{self.canonical} {self.authorship}".strip()


def describe(graph: Graph, node: str) -> Description:
    """Describe a concept or a name. What the file does not say is taken from an address such as `genus/Aus_1900`."""
    name = graph.first(node, "isVersionOf") or node
    match = _NAME_AND_YEAR.fullmatch(local_name(node))
    from_address = match[1].replace("_", " ") if match and not node.startswith("_:") else ""
    folder = ranks.normalise_rank(local_name(node.rstrip("/").rpartition("#" if "#" in node else "/")[0]))
    return Description(
        clean_line(
            graph.first(name, "label", "prefLabel") or graph.first(node, "prefLabel", "label") or from_address
        ),
        clean_line(graph.first(name, "scientificNameAuthorship")),
        local_name(graph.first(node, "taxonRank") or graph.first(name, "taxonRank"))
        or (folder if ranks.is_known_rank(folder) else ""),
        normalise_code(graph.first(name, "nomenclaturalCode")),
        (match[2] or "") if match else "",
    )


def words_for(graph: Graph, node: str) -> str:
    """Return a person or a publication as it would be typed into a change sheet."""
    text = graph.first(node, "bibliographicCitation", "name", "label", "title")
    orcid = next((address for address in (node, *graph.all(node, "sameAs")) if "orcid.org/" in address), "")
    return clean_line(f"{text or local_name(node)} ({local_name(orcid)})" if orcid else text)
