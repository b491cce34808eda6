"""Reads references from BibTeX, RIS or CSL-JSON, and writes the citations that they are shown as."""

import json
import logging
import re
from dataclasses import asdict, dataclass, fields
from typing import Any

import rispy
from bibtexparser.entrypoint import parse_string
from bibtexparser.middlewares import LatexDecodingMiddleware
from bibtexparser.model import Entry

from ledger.errors import Refusal
from ledger.text import clean_line

_DOI = re.compile(r"\b10\.\d{4,9}/\S*[^\s.,;)\]]")

logging.getLogger("bibtexparser").setLevel(logging.ERROR)  # What it fails on is told to the user instead.


def printed_doi_in(text: str) -> str:
    """Return the first DOI in the text with its capitals as printed, or ''."""
    match = _DOI.search(text)
    return match[0] if match else ""


def doi_in(text: str) -> str:
    """Return the first DOI in the text in lower case, or ''."""
    return printed_doi_in(text).lower()


@dataclass(frozen=True, slots=True)
class Citation:
    """A citation holds a work's bibliographic details, and prints them as one line."""

    authors: str = ""
    year: str = ""
    title: str = ""
    container: str = ""
    volume: str = ""
    pages: str = ""
    doi: str = ""

    @classmethod
    def of(cls, /, **details: object) -> "Citation":
        """Make a citation from untidy details. Unknown keys are left out, and so is the markup in titles."""
        texts = {field.name: clean_line(str(details.get(field.name) or "")) for field in fields(cls)}
        year = re.search(r"\d{4}", texts["year"])
        tidied = {
            "title": re.sub(r"</?(i|b|em|sub|sup|scp)>", "", texts["title"]),
            "year": year[0] if year else "",
            "pages": re.sub(r"\s*-+\s*", "–", texts["pages"]),
            "doi": doi_in(texts["doi"]),
        }
        return cls(**texts | tidied)

    def __str__(self) -> str:
        head = " ".join(filter(None, [self.authors, f"({self.year})" if self.year else "", self.title]))
        published_in = ": ".join(filter(None, [f"{self.container} {self.volume}".strip(), self.pages]))
        sentences = [
            sentence if sentence[-1] in ".?!" else f"{sentence}."
            for sentence in (head, published_in)
            if sentence
        ]
        # The bar separates sources in forms and sheets.
        return " ".join([*sentences, *([f"doi:{self.doi}"] if self.doi else [])]).replace("|", "/")

    def details(self) -> dict[str, str]:
        return {name: value for name, value in asdict(self).items() if value}


def read_citations(text: str) -> list[Citation]:
    """Return the references in pasted BibTeX, RIS or CSL-JSON. Refuse any other text."""
    text = text.strip().removeprefix("\ufeff")
    if text.startswith(("{", "[")):
        citations = _from_json(text)
    elif re.search(r"^\s*TY\s+- ", text, re.MULTILINE):
        citations = _from_ris(text)
    elif re.search(r"@\w+\s*[{(]", text):
        citations = _from_bibtex(text)
    else:
        raise Refusal("This is not BibTeX, RIS, CSL-JSON or a DOI.")
    if not citations or not all(citation.title or citation.authors for citation in citations):
        raise Refusal("Each reference needs a title or an author, and must be pasted whole.")
    return citations


def _people(names: list[str]) -> str:
    return " & ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _from_json(text: str) -> list[Citation]:
    try:
        items = json.loads(text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise Refusal(f"The CSL-JSON is damaged: {error}.") from None
    return [from_csl(item) for item in (items if isinstance(items, list) else [items])]


def from_csl(item: Any) -> Citation:
    def single(key: str) -> object:  # Crossref gives some of these as lists.
        value = item.get(key)
        return next(iter(value), "") if isinstance(value, list) else value

    try:
        people = [
            person.get("literal")
            or person.get("name")
            or ", ".join(filter(None, [person.get("family"), person.get("given")]))
            for person in item.get("author") or item.get("editor") or []
        ]
        return Citation.of(
            authors=_people(people),
            year=item.get("issued"),
            title=single("title"),
            container=single("container-title") or single("publisher"),
            volume=single("volume"),
            pages=single("page"),
            doi=single("DOI"),
        )
    except (AttributeError, TypeError):
        raise Refusal("This is JSON, but not a CSL reference.") from None


def _from_ris(text: str) -> list[Citation]:
    tidy = re.sub(r"^[ \t]*([A-Z][A-Z0-9]) +- ?", r"\1  - ", "\n".join(text.splitlines()), flags=re.MULTILINE)

    def first(entry: dict[str, Any], *keys: str) -> Any:
        return next((entry[key] for key in keys if entry.get(key)), "")

    return [
        Citation.of(
            authors=_people(first(entry, "authors", "first_authors") or []),
            year=first(entry, "year", "publication_year", "date"),
            title=first(entry, "title", "primary_title"),
            container=first(entry, "journal_name", "secondary_title", "alternate_title3", "publisher"),
            volume=entry.get("volume"),
            pages="-".join(filter(None, [entry.get("start_page"), entry.get("end_page")])),
            doi=entry.get("doi"),
        )
        for entry in rispy.loads(f"{tidy}\n")
    ]


def _from_bibtex(text: str) -> list[Citation]:
    library = parse_string(text, append_middleware=[LatexDecodingMiddleware()])
    if library.failed_blocks:
        line = (library.failed_blocks[0].start_line or 0) + 1
        raise Refusal(f"The BibTeX entry at line {line} is damaged, or repeats a key. Check its braces.")
    return [from_bibtex_entry(entry) for entry in library.entries]


def from_bibtex_entry(entry: Entry) -> Citation:
    given = {field.key.lower(): str(field.value) for field in entry.fields}
    people = re.split(r"\s+and\s+", given.get("author") or given.get("editor") or "")
    container = next(
        (given[key] for key in ("journal", "journaltitle", "booktitle", "publisher") if key in given), ""
    )
    year = given.get("year") or given.get("date")
    return Citation.of(**given | {"authors": _people(people), "container": container, "year": year})
