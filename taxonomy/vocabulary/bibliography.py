"""Names the parts of a reference, and the draft row that lists a package's references."""

from taxonomy.vocabulary.row_types import Noun, RowType

# Only a reader makes this row. Its `record` holds each citation with its parts.
LISTED_REFERENCES = RowType(
    "listed-references",
    "References as listed",
    "The references of a package, whether or not anything cites them.",
    Noun("reference", "references"),
    needs_date=True,
)
# Each part with its column in ColDP. Those of a `Citation` have its names.
COLDP_PARTS = {
    "doi": "doi",
    "type": "type",
    "authors": "author",
    "editors": "editor",
    "title": "title",
    "short title": "titleShort",
    "container authors": "containerAuthor",
    "container": "containerTitle",
    "short container": "containerTitleShort",
    "year": "issued",
    "accessed": "accessed",
    "collection": "collectionTitle",
    "collection editors": "collectionEditor",
    "volume": "volume",
    "issue": "issue",
    "edition": "edition",
    "pages": "page",
    "publisher": "publisher",
    "place": "publisherPlace",
    "version": "version",
    "isbn": "isbn",
    "issn": "issn",
    "link": "link",
    "remark": "remarks",
    "identifiers": "alternativeID",
}
# Those that GBIF's extension for references has a term for.
DARWIN_CORE_PARTS = {
    "doi": "dct:identifier",
    "title": "dct:title",
    "authors": "dct:creator",
    "year": "dct:date",
    "container": "dct:source",
    "remark": "dct:description",
}
