"""This module says where the real files that the benchmarks read lie. docs/real-files.md says where they come from."""

from pathlib import Path

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
CHECKLISTS = DATA / "checklists"
VERSIONS = DATA / "versions"
ARTICLES = DATA / "articles"
STATUSES = DATA / "statuses/statuses.tsv"
PRIMATE_ALIGNMENT = DATA / "alignments/input-only/primates-large-alignment.txt"
SERIES = {
    "mammals": [CHECKLISTS / f"mdd/MDD_v1.{number}.zip" for number in range(6, 11)],
    "amphibians": [CHECKLISTS / f"amphibiaweb/amphib_names_{year}0101.txt" for year in (2021, 2022, 2023)],
    "viruses": [CHECKLISTS / f"ictv/MSL{number}.xlsx" for number in (34, 35, 36)],
}
# The changes that the keepers published between each virus list and the next.
VIRUS_DELTAS = [CHECKLISTS / f"ictv/delta_MSL{number}-{number + 1}.xlsx" for number in (34, 35)]
# By the name of its true changes in versions/truth, each pair of an old and a new list.
SCORED_PAIRS = {
    "ebird2021": ("ebird2019.csv", "ebird2021.csv"),
    "gtdb207": ("ar122_taxonomy_r202.tsv.gz", "ar53_taxonomy_r207.tsv.gz"),
    "gtdb214": ("ar53_taxonomy_r207.tsv.gz", "ar53_taxonomy_r214.tsv.gz"),
    "vmr40": ("VMR39.csv.gz", "VMR40.csv.gz"),
}
ONE_OF_EACH_FORMAT = [
    CHECKLISTS / "cycads-coldp",
    CHECKLISTS / "gbif-backbone-excerpt/gbif-small.tar.gz",
    CHECKLISTS / "alien-plants-belgium/Checklist.xlsx",
]
EVERY_CHECKLIST = [
    *ONE_OF_EACH_FORMAT,
    CHECKLISTS / "pterophoroidea-coldp",
    CHECKLISTS / "vespoidea-coldp",
    CHECKLISTS / "myriatrix-dwca",
    CHECKLISTS / "odonata/dwca",
    CHECKLISTS / "odonata/world-odonata-list-20210812.xls",
    CHECKLISTS / "cycads-raw/COL_Cycads.tsv",
    CHECKLISTS / "col-hierarchy/CoLH.xlsx",
    *(version for versions in SERIES.values() for version in versions),
]
LISTS_OF_EVERY_KINGDOM = [
    *(path for path in EVERY_CHECKLIST if not any(path in versions[:-1] for versions in SERIES.values())),
    *(VERSIONS / name for name in ("ebird2021.csv", "VMR40.csv.gz", "ar53_taxonomy_r214.tsv.gz")),
    *sorted((CHECKLISTS / "assorted").glob("*")),
]
