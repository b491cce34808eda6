"""Score `secundum resolve` on real misspellings, and on sound names that a list merely lacks.

Usage: benchmarks/near_matches.py [--show PART] [--keep FOLDER] [--source CHECKOUT]

Each list is imported without the names that it calls misspellings, and without every fifth accepted species.
Those names are then resolved, and so are the other lists' genera. An answer is right if it gives the spelling, or the
accepted taxon, that the list gives for a misspelling. A checksum of each puts it in the part that the method was
developed on, or in the part that was held out.
"""

import argparse
import csv
import re
import tempfile
import zlib
from collections import Counter
from collections.abc import Iterator
from itertools import chain, product
from pathlib import Path
from typing import NamedTuple

from installations import CHECKOUT, Installation, rows_in
from real_files import CHECKLISTS

PARTS = ("development", "held out")
_MISSPELLING = re.compile(r"misspel|incorrect.*spelling", re.IGNORECASE)
_HEADINGS = ["taxonID", "scientificName", "scientificNameAuthorship", "taxonRank", "acceptedNameUsageID"]


class Record(NamedTuple):
    id: str
    name: str
    authorship: str
    rank: str
    # This is '' for an accepted name.
    accepted_id: str
    # For a misspelling, the name that the list puts it under, which is mostly its right spelling.
    corrected_id: str

    @property
    def is_misspelled(self) -> bool:
        return bool(self.corrected_id)


class Outcome(NamedTuple):
    record: Record
    has_authorship: bool
    # The accepted name that a misspelling belongs to, or '' for a sound name that was left out.
    meant: str
    right_spelling: str
    answer: dict[str, str]

    @property
    def part(self) -> str:
        return PARTS[zlib.crc32(self.record.name.encode()) % 2]

    @property
    def shape(self) -> str:
        return "species and below" if " " in self.record.name else "one word"

    @property
    def currents(self) -> set[str]:
        """Return the spellings of the accepted names that were given. A list may have one taxon twice."""
        return _spellings(self.answer["current"])

    @property
    def is_answered(self) -> bool:
        return len(self.currents) == 1

    @property
    def is_confident(self) -> bool:
        return self.is_answered and self.answer["status"] not in ("caution", "ambiguous")

    @property
    def is_right(self) -> bool:
        return self.is_answered and (
            self.currents == {self.meant} or _spellings(self.answer["match"]) == {self.right_spelling}
        )


def _spellings(cell: str) -> set[str]:
    return {_plain(re.sub(r" [(A-Z].*", "", label)) for label in cell.split(" | ") if label}


def _table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def myriapods() -> Iterator[Record]:
    with (CHECKLISTS / "myriatrix-dwca/gbif-dwca.csv").open(encoding="utf-8", newline="") as file:
        for key, _, rank, status, authorship, name, parent, *_, accepted in csv.reader(file):
            accepted_id = "" if accepted == key else accepted
            yield Record(
                key,
                name,
                authorship,
                rank.lower(),
                accepted_id,
                parent if _MISSPELLING.search(status) else "",
            )


def plume_moths() -> Iterator[Record]:
    folder = CHECKLISTS / "pterophoroidea-coldp"
    relations = _table(folder / "NameRelation.tsv")
    corrected = {
        row["col:nameID"]: row["col:relatedNameID"]
        for row in relations
        if _MISSPELLING.search(row["col:remarks"])
    }
    for row in _table(folder / "NameUsage.tsv"):
        accepted_id = "" if row["col:status"] == "accepted" else row["col:parentID"]
        key, name, authorship, rank = (
            row[f"col:{heading}"] for heading in ("ID", "scientificName", "authorship", "rank")
        )
        yield Record(key, name, authorship, rank, accepted_id, corrected.get(key, ""))


def wasps() -> Iterator[Record]:
    for row in _table(CHECKLISTS / "vespoidea-coldp/NameUsage.tsv"):
        accepted_id = "" if "accepted" in row["status"] else row["parentID"]
        yield Record(row["ID"], row["scientificName"], row["authorship"], row["rank"], accepted_id, "")


def _plain(name: str) -> str:
    return re.sub(r" \(?[A-Z]\w+\)?(?= )", "", name).replace("æ", "ae")


def outcomes(
    records: list[Record], strangers: list[Record], installation: Installation, *, is_sound: bool
) -> Iterator[Outcome]:
    """Yield what becomes of a list's misspellings, of the species left out of it, and of other lists' genera."""
    by_id = {record.id: record for record in records}
    spellings = Counter(_plain(record.name) for record in records)
    pointed_at = {record.accepted_id for record in records}
    species_above = {_plain(record.name).rpartition(" ")[0] for record in records}
    sound = [
        record
        for record in records
        if not record.is_misspelled
        and record.id not in pointed_at
        and _plain(record.name) not in species_above
        and spellings[_plain(record.name)] == 1
    ]
    absent = set(
        [record for record in sound if record.rank == "species" and not record.accepted_id][::5]
        if is_sound
        else ()
    )
    kept = [record for record in records if not record.is_misspelled and record not in absent]
    file = installation.folder.with_suffix(".csv")
    if not installation.folder.exists():
        with file.open("w", encoding="utf-8", newline="") as output:
            csv.writer(output).writerows([_HEADINGS, *(record[:5] for record in kept)])
        installation.output("import", file, "--approve", "--date", 2020, "--skip-invalid")

    def accepted_name(record: Record) -> str:
        for _ in range(5):  # A synonym may point at another synonym.
            record = by_id.get(record.accepted_id, record)
        return _plain(record.name)

    # What is misspelled only in its subgenus, or is also a sound name, needs no near match.
    on_record = {_plain(record.name) for record in kept}
    asked = [
        record
        for record in records
        if record in absent
        or (record.is_misspelled and record.accepted_id and _plain(record.name) not in on_record)
    ]
    asked += [record for record in strangers if record.name not in spellings]
    questions = list(product(asked, (False, True)))
    with file.open("w", encoding="utf-8", newline="") as output:
        rows = ((record.name, record.authorship * has_authorship) for record, has_authorship in questions)
        csv.writer(output).writerows([_HEADINGS[1:3], *rows])
    answers = rows_in(installation.output("resolve", file))
    for (record, has_authorship), answer in zip(questions, answers, strict=True):
        meant = accepted_name(record) * record.is_misspelled
        corrected = by_id.get(record.corrected_id)
        yield Outcome(record, has_authorship, meant, _plain(corrected.name) if corrected else "", answer)


def _scores(misspelled: list[Outcome]) -> str:
    answered, right = sum(one.is_answered for one in misspelled), sum(one.is_right for one in misspelled)
    return f"{right}/{answered} = {right / max(answered, 1):.2f} | {right}/{len(misspelled)} = {right / len(misspelled):.2f}"


def report(found: list[Outcome]) -> None:
    print(
        "names | authorship | part | precision | recall | right and confident"
        " | absent | matched | confidently"
    )
    for shape, has_authorship, part in product(("species and below", "one word"), (False, True), PARTS):
        group = [
            one for one in found if (one.shape, one.has_authorship, one.part) == (shape, has_authorship, part)
        ]
        misspelled, absent = ([one for one in group if bool(one.meant) is side] for side in (True, False))
        print(
            *(shape, "given" if has_authorship else "none", part),
            _scores(misspelled),
            sum(one.is_right and one.is_confident for one in misspelled),
            *(len(absent), sum(one.is_answered for one in absent), sum(one.is_confident for one in absent)),
            sep=" | ",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--show", choices=PARTS, help="list the wrong answers of this part")
    parser.add_argument("--keep", type=Path, help="keep the imported lists in this folder, for the next run")
    parser.add_argument("--source", type=Path, default=CHECKOUT, help="another checkout to measure")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        lists = {source.__name__: list(source()) for source in (myriapods, plume_moths, wasps)}
        genera = [
            record
            for record in chain(*lists.values())
            if record.rank == "genus" and not record.accepted_id and " " not in record.name
        ]
        # The myriapods have many unmarked misspellings among their accepted species, so none of those counts as sound.
        found = [
            outcome
            for title, records in lists.items()
            for outcome in outcomes(
                records,
                genera,
                Installation(folder / title, source=options.source),
                is_sound=title != "myriapods",
            )
        ]
    for one in found:
        if one.part == options.show and (not one.is_right if one.meant else one.is_confident):
            asked = f"{one.record.name} {one.record.authorship * one.has_authorship}"
            print(
                asked, one.meant or "absent", *map(one.answer.get, ("status", "match", "current")), sep=" | "
            )
    report(found)


if __name__ == "__main__":
    main()
