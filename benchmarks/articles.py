"""Time the extraction of the real articles against a bare walk with lxml, and score the reading of statuses."""

import csv
import time
from collections import defaultdict
from collections.abc import Callable

from lxml import etree
from real_files import ARTICLES, STATUSES

from publishing import statuses
from publishing.articles import names, sections
from publishing.articles.reading import read_article
from publishing.articles.schemas import schema_of

RUNS = 7


def walk(content: bytes) -> object:
    root = etree.fromstring(content, etree.XMLParser(recover=True, resolve_entities=False))
    return sum(1 for element in root.iter() if element.tag or element.text)


def extract(content: bytes) -> object:
    schema = schema_of(content)
    assert schema
    return read_article(content, schema)


def seconds(work: Callable[[bytes], object], contents: list[bytes]) -> float:
    for cached in (statuses.terms_for, names.authorship_at_start, sections.kind_of_section):
        cached.cache_clear()
    start = time.perf_counter()
    for content in contents:
        work(content)
    return time.perf_counter() - start


def main() -> None:
    files = [path for path in ARTICLES.glob("*/*.xml") if path.parent.name != "malformed"]
    contents = [path.read_bytes() for path in files]
    walking, extracting = map(
        min, zip(*((seconds(walk, contents), seconds(extract, contents)) for _ in range(RUNS)), strict=True)
    )
    print(
        f"{len(files)} articles: lxml {walking:.3f} s, extraction {extracting:.3f} s, ratio {extracting / walking:.1f}"
    )
    sorted_as = defaultdict(set)
    with STATUSES.open(encoding="utf-8") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            sorted_as[row["abbreviation"]].add(row["status"])
    found = {text: set(statuses.terms_for(text) or ()) for text in sorted_as}
    rows = [term in found[text] for text, terms in sorted_as.items() for term in terms]
    exact = sum(found[text] - {statuses.Status.CONSERVED} == terms for text, terms in sorted_as.items())
    print(f"statuses: {sum(rows)} of {len(rows)} rows; {exact} of {len(found)} spellings with no other term")


if __name__ == "__main__":
    main()
