"""Parses an RDF file, and keeps the triples that tell a history."""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

import pyoxigraph
from pyoxigraph import RdfFormat

from curation.readers.cells.decoding import encoding_of, is_text
from curation.readers.limits import MAX_CELL_LENGTH
from ledger.errors import UnreadableFile
from ledger.formats.xml import check_prologue
from ledger.jobs.progress import track
from ledger.text import clean_paragraphs
from taxonomy.vocabulary.findings import Finding

# The properties that are read. They go by local name, since files differ in their namespaces.
_KEPT = {
    *(
        "type",
        "label",
        "prefLabel",
        "name",
        "title",
        "comment",
        "identifier",
        "sameAs",
        "position",
        "isDrafted",
    ),
    *(
        "assures",
        "describes",
        "interval",
        "beginsAtDateTime",
        "endsAtDateTime",
        "date",
        "endDate",
        "classification",
        "revision",
    ),
    *(
        "source",
        "performer",
        "issuer",
        "bibliographicCitation",
        "cause",
        "effect",
        "detail",
        "basionym",
        "publishedIn",
    ),
    *(
        "conceptBefore",
        "conceptAfter",
        "majorConceptBefore",
        "majorConceptAfter",
        "sourceConcept",
        "targetConcept",
    ),
    *("child", "parent", "parentBefore", "parentAfter", "subject", "relation", "objectBefore", "objectAfter"),
    *("isVersionOf", "scientificNameAuthorship", "taxonRank", "nomenclaturalCode", "higherTaxon"),
}
_TURTLE_START = re.compile(
    r"(?:\s*#[^\r\n]*[\r\n])*\s*(@prefix|@base|PREFIX\s+\S*:\s*<|BASE\s+<|<[a-z]+:[^\s>]*>\s|_:\w)",
    re.IGNORECASE,
)
_BASE = "http://relative.invalid/"


class Term(NamedTuple):
    """A term is an address, a blank node or a literal in a triple."""

    text: str
    is_literal: bool = False
    language: str = ""


def local_name(address: str) -> str:
    """Return what follows the last / or # of an address."""
    return unquote(re.split("[/#]", address.rstrip("/"))[-1])


def _start_of(content: bytes) -> str:
    return content[: 2**16].replace(b"\x00", b"").decode(errors="ignore").lstrip("\ufeff \t\r\n")


def syntax_of(content: bytes) -> RdfFormat | None:
    """Return the RDF syntax of a file, or None if it is not RDF. `content` may be just the start of the file.
    TriG stands for Turtle and N-Triples too.
    """
    start = _start_of(content) if is_text(content) else ""
    if _TURTLE_START.match(start):
        is_quad = re.match(
            r"""(?:\s*#.*\n)*\s*[<_]\S+ <\S+> (?:[<_]\S+|".*"\S*) [<_]\S+ ?\.\s""", start[:20_000]
        )
        return RdfFormat.N_QUADS if is_quad else RdfFormat.TRIG
    if start.startswith("<") and "22-rdf-syntax-ns#" in start:
        return RdfFormat.RDF_XML
    return (
        RdfFormat.JSON_LD
        if start.startswith(("{", "[")) and re.search(r'"@(id|context|graph)"', start)
        else None
    )


def quads_in(
    content: bytes, syntax: RdfFormat, encoding: str, findings: list[Finding]
) -> Iterator[pyoxigraph.Quad]:
    """Yield the quads of an RDF file, and add any remark on its encoding to `findings`."""
    encoding, remarks = encoding_of(content, encoding)
    findings += remarks
    content = content if encoding == "utf-8" else content.decode(encoding).encode()
    if syntax == RdfFormat.RDF_XML:
        content = re.sub(rb"\A\s*<\?xml[^>]*>", b"", content)
        check_prologue(content, "The file")
        # The parser would act on a declaration wherever it stood.
        before_doctype = content[: max(content.find(b"<!DOCTYPE"), 0)]
        if content.count(b"<!DOCTYPE") > 1 or re.search(rb"<[\w:]+[\s>]", before_doctype):
            raise UnreadableFile("The file declares entities after its start.")
    try:
        yield from pyoxigraph.parse(content, syntax, base_iri=_BASE)
    except (SyntaxError, ValueError, MemoryError) as error:
        if "LoadDocumentCallback" in str(error):
            raise UnreadableFile(
                "Its JSON-LD context lies elsewhere, and is never fetched. Put it in the file."
            ) from None
        name = "Turtle or N-Triples" if syntax == RdfFormat.TRIG else syntax.name
        raise UnreadableFile(f"This is not valid {name}: {error.args[0]}") from None


class Graph:
    """A graph holds an RDF file's triples by subject and by `word`, which is the local name of a property."""

    def __init__(self, content: bytes, syntax: RdfFormat, encoding: str) -> None:
        self._values: dict[str, dict[str, dict[Term, None]]] = {}
        self.other_properties: Counter[str] = Counter()
        self.findings: list[Finding] = []
        words: dict[str, str] = {}
        for quad in track(quads_in(content, syntax, encoding, self.findings), "Reading statements"):
            predicate = quad.predicate.value
            word = words.get(predicate) or words.setdefault(predicate, local_name(predicate))
            if word in _KEPT:
                values = self._values.setdefault(_term(quad.subject).text, {})
                values.setdefault(word, {})[_term(quad.object)] = None
            else:
                self.other_properties[word] += 1

    def having(self, word: str) -> Iterator[str]:
        """Yield the subjects that have this property."""
        return (subject for subject, values in self._values.items() if word in values)

    def terms(self, subject: str, *words: str) -> list[Term]:
        values = self._values.get(subject, {})
        return list(dict.fromkeys(term for word in words for term in values.get(word, ())))

    def all(self, subject: str, *words: str) -> list[str]:
        return [term.text for term in self.terms(subject, *words)]

    def first(self, subject: str, *words: str) -> str:
        """Return the subject's first value for any of these properties, or ''."""
        return next(iter(self.all(subject, *words)), "")

    def number(self, subject: str, word: str) -> int:
        """Return the subject's value for this property as a whole number, or 0 if it is none."""
        text = self.first(subject, word)
        return int(text) if re.fullmatch("[0-9]{1,18}", text) else 0


def _term(node: object) -> Term:
    if isinstance(node, pyoxigraph.Literal):
        if len(node.value) > MAX_CELL_LENGTH:
            raise UnreadableFile(
                f"A text may have {MAX_CELL_LENGTH:,} characters; “{node.value[:30]}…” has more."
            )
        return Term(clean_paragraphs(node.value), True, node.language or "")
    return Term(
        sys.intern(node.value.removeprefix(_BASE) if isinstance(node, pyoxigraph.NamedNode) else str(node))
    )
