"""Reads an article's front matter: its title, journal and authors."""

import calendar
import re
from copy import deepcopy
from functools import cache
from typing import Any, cast

from lxml import etree

from ledger.formats.xml import Element, Remark
from ledger.text import clean_line
from publishing.articles.identifiers import identifier_in
from publishing.articles.records import Author, Front, full_name
from publishing.articles.schemas import Schema
from publishing.citations import printed_doi_in
from publishing.orcid import is_valid_orcid, split_orcid

_MONTHS = {name.lower(): str(number) for number, name in enumerate(calendar.month_abbr) if number}
_EMAIL = re.compile(r"(?:e-?mails?:? *)?[\w.+-]{1,64} ?@ ?[\w-]+(?:\. ?[a-z][\w-]*)+", re.IGNORECASE)
_UUID = re.compile(r"[0-9A-F]{8}(?:-[0-9A-F]{4}){3}-[0-9A-F]{12}")
_LONGEST = {"title": 2000, "date": 40}


@cache
def _compiled(path: str) -> Any:
    return etree.XPath(path)


def _text(selected: Any) -> str:
    """Return the clean text of a string or an element that an XPath selected."""
    if isinstance(selected, str):
        return clean_line(selected)
    if selected.tag != "aff":
        # The parts of a name may follow each other without a space.
        spaced = (
            f"{text} " if text.is_text and text.getparent().tag == "taxon-name-part" else text
            for text in selected.xpath(".//text()")
        )
        return re.sub(r"(?<=\() | (?=[),:;.])", "", clean_line("".join(spaced)))
    verbatim = selected.findall("addr-line[@content-type='verbatim']")
    bare = deepcopy(verbatim[0] if verbatim else selected)
    etree.strip_elements(bare, "label", "email", "institution-id", "sup", with_tail=False)
    return ", ".join(filter(None, (clean_line(text).strip(" ,") for text in bare.itertext())))


def _values(element: Element, paths: tuple[str, ...], **variables: str) -> list[str]:
    """Try the XPaths in turn, and return the texts of the first that selects any."""
    for path in paths:
        selected = _compiled(path)(element, **variables)
        texts = (_text(hit).strip("-– ") for hit in ([selected] if isinstance(selected, str) else selected))
        if values := list(filter(None, texts)):
            return values
    return []


def front_of(root: Element, schema: Schema, remarks: list[Remark]) -> Front:
    """Return a document's front matter. The elements' names must already have lost their namespaces."""
    values = {
        key: texts[0][: _LONGEST.get(key, 300)]
        for key, paths in schema.front.items()
        if (texts := _values(root, paths))
    }
    front = cast(Front, values | {"schema": schema.name, "doi": printed_doi_in(values.get("doi", ""))})
    front["date"] = "-".join(
        _MONTHS.get(piece.strip()[:3].lower(), piece.strip()) for piece in values.get("date", "").split("-")
    )
    authors = (_author(element, schema, remarks) for element in _compiled(schema.authors)(root))
    front["authors"] = [author for author in authors if full_name(author)]
    registered = (
        identifier_in(
            _text(element) or " ".join(element.attrib.values()), element.get("type", ""), of_a_work=True
        )
        for element in _compiled(schema.identifiers)(root)
    )
    front["identifiers"] = [identifier for identifier in registered if identifier]
    return front


def _author(element: Element, schema: Schema, remarks: list[Remark]) -> Author:
    links = f" {' '.join(_values(element, schema.author.get('links', ())))} "
    values = {key: _values(element, paths, links=links) for key, paths in schema.author.items()}
    surname, given, orcid, lsid = (
        "".join(values[key][:1])[:140] for key in ("surname", "given", "orcid", "lsid")
    )
    if not given and not schema.is_whole:
        surname, _, given = (piece.strip() for piece in surname.partition(","))
    author = Author(surname=surname, given=given.removesuffix(f" {surname}"))
    affiliations = (_EMAIL.sub("", affiliation).strip(" .,;&") for affiliation in values["affiliations"])
    author["affiliations"] = list(dict.fromkeys(filter(None, affiliations)))
    if (number := split_orcid(orcid.rstrip("/").upper().rpartition("/")[2])[1]) and is_valid_orcid(number):
        author["orcid"] = number
    elif orcid:
        remarks.append(
            Remark("ignored-value", element.sourceline, f"“{orcid}” is not a valid ORCID, and is left out.")
        )
    if uuid := _UUID.search(lsid.upper()):
        author["lsid"] = uuid[0]
    return author
