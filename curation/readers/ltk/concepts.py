"""What an RDF file tells of a concept or a name, or failing that what its address does."""

import re
from dataclasses import dataclass

from curation.readers.ltk.graph import Graph, local_name
from ledger.text import clean_line
from taxonomy.names.parsing import normalise_code
from taxonomy.vocabulary import ranks

_NAME_AND_YEAR = re.compile(r"(?:[a-z-]+:)?(.+?)(?:_(\d{4})(?:_\d+)?)?")


@dataclass(frozen=True, slots=True)
class Described:
    canonical: str
    authorship: str
    rank: str
    code: str
    # In which it entered, or ''.
    year: str

    @property
    def label(self) -> str:
        return f"{self.canonical} {self.authorship}".strip()


def describe(graph: Graph, node: str) -> Described:
    name = graph.one(node, "isVersionOf") or node
    found = _NAME_AND_YEAR.fullmatch(local_name(node))
    from_address = found[1].replace("_", " ") if found and not node.startswith("_:") else ""
    folder = ranks.normalise_rank(local_name(node.rstrip("/").rpartition("#" if "#" in node else "/")[0]))
    return Described(
        clean_line(
            graph.one(name, "label", "prefLabel") or graph.one(node, "prefLabel", "label") or from_address
        ),
        clean_line(graph.one(name, "scientificNameAuthorship")),
        local_name(graph.one(node, "taxonRank") or graph.one(name, "taxonRank"))
        or (folder if ranks.is_known_rank(folder) else ""),
        normalise_code(graph.one(name, "nomenclaturalCode")),
        (found[2] or "") if found else "",
    )


def words_for(graph: Graph, node: str) -> str:
    """A person or a publication, as it would be typed."""
    text = graph.one(node, "bibliographicCitation", "name", "label", "title")
    orcid = next((one for one in (node, *graph.all(node, "sameAs")) if "orcid.org/" in one), "")
    return clean_line(f"{text or local_name(node)} ({local_name(orcid)})" if orcid else text)
