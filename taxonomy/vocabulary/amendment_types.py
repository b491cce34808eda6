"""Lists the kinds of amendment. Each is a row of a draft that changes an approved record and makes no event."""

from taxonomy.vocabulary.row_types import RETRACT, CellHints, Noun, RowType

CORRECT_NAME = RowType(
    "correct-name",
    "Correct a name",
    "A slip in a name's spelling or authorship is mended, as when 1902 should read 1899. The taxon stays the same.",
    Noun("corrected name", "corrected names"),
    CellHints(before="The name as it is", after="The right spelling or authorship"),
)
CORRECT_DATE = RowType(
    "correct-date",
    "Correct a date",
    "An event was recorded with the wrong date, as when 1998 should read 1999.",
    Noun("corrected date", "corrected dates"),
    CellHints(before="The event's address", after="The right date"),
)
CORRECT_REFERENCE = RowType(
    "correct-reference",
    "Correct a reference",
    "A source's details are mended or completed, as by adding its DOI.",
    Noun("corrected reference", "corrected references"),
    CellHints(before="The citation as it is", after="The right citation"),
)
MERGE_PEOPLE = RowType(
    "merge-people",
    "Merge people",
    "Two authors on record are one person, as when “A. Lee” is “Ann Lee”.",
    Noun("merger of people", "mergers of people"),
    CellHints(before="The addresses of the two people"),
)
SEPARATE_PERSON = RowType(
    "separate-person",
    "Separate a person",
    "An author who was merged with another is a person apart after all.",
    Noun("separated person", "separated people"),
    CellHints(before="The person's address"),
)
MERGE_NAMES = RowType(
    "merge-names",
    "Merge duplicate names",
    "Two records are one name, as when “Lonnberg, 1908” is “Lönnberg, 1909”. One takes over all uses of the other.",
    Noun("merger of names", "mergers of names"),
    CellHints(before="The duplicate name", after="The name that stays"),
)
MERGE_REFERENCES = RowType(
    "merge-references",
    "Merge duplicate references",
    "Two citations are one work in other words. One takes over all uses of the other.",
    Noun("merger of references", "mergers of references"),
    CellHints(before="The duplicate citation", after="The citation that stays"),
)
DUPLICATE_TYPES = {kind.word: kind for kind in (MERGE_NAMES, MERGE_REFERENCES)}
# The stored kind of a correction that moved one concept to another name's record.
CORRECTED_TAXON = "correct-taxon"
# The stored kind of a new spelling for a name that only retracted records had used. It is never taken back.
RESPELLED = "respelled"
# The kinds that the amendment form offers.
AMENDMENT_TYPES = {kind.word: kind for kind in (CORRECT_NAME, CORRECT_DATE, CORRECT_REFERENCE, RETRACT)}

_SENTENCES = {
    RETRACT.word: "Retracted {before}",
    MERGE_PEOPLE.word: "{before} is the same person as {after}",
    SEPARATE_PERSON.word: "{before} is a person apart",
    **dict.fromkeys(DUPLICATE_TYPES, "Merged the duplicate {before} into {after}"),
}


def in_words(kind: str, before: str, after: str) -> str:
    """Say what an amendment did, as feeds and lists of revisions show it."""
    return _SENTENCES.get(kind, "Corrected {before} to {after}").format(before=before, after=after)


# In the `property` of a name's correction, this says that the row gives the whole name, with its authorship and rank.
REPAIR = "repair"
