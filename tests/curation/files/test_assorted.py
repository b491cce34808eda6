"""These tests read other keepers' files with no options: small cases of each layout, and real lists with known counts."""

import pytest

from curation.readers import Mapping, read_file
from curation.readers.folders import Importable, importables_in
from taxonomy.names.parsing import parse_name
from tests.curation.files.claims import false_claims, shared_cases
from tests.real_files import real_data, shared_case
from tests.support import approve


@pytest.mark.parametrize(("file", "claims"), shared_cases("layouts/"), ids=lambda cell: cell[:40])
def test_a_layout_from_another_database(home, file, claims):
    path = shared_case(file)
    (importable,) = importables_in(path, Mapping())[0] if path.is_dir() else [Importable(path)]
    approve(importable.content(), date="2020")
    assert false_claims(claims) == []


# Species are counted from rows, each name once. A synonym counts only if it names its taxon.
@pytest.mark.parametrize(
    ("file", "species", "synonyms"),
    [
        ("antcat-authority.txt", 1175, 7),
        ("antwiki-fossil.txt", 661, 0),
        ("brassicaceae-acef.zip", 3779 - 1, 9013),  # One row has an escaped line break, and so two lines.
        ("clements-2017.xlsx", 795, 0),
        ("flora-brasil-trimezia.txt", 22, 0),
        ("indexfungorum-dwca.zip", 165, 36 - 23),
        ("ioc-4.1.xlsx", 715, 0),
        ("korea-birds-2023.xlsx", 574, 0),
        ("lpsn-higher.csv", 0, 0),
        ("ncbi-taxdmp.zip", 44, 151),
        ("pbdb-taxa.tsv", 30, 22),
        ("ppg.csv", 0, 1190),
        ("redlist-france.zip", 2979 + 1, 0),  # One more species has no rank in its row.
        ("sepidiini.txtree", 875, 473),
        ("usda-missouri.txt", 468, 1229),
        ("worldplants-ephedrales.csv", 108, 347),
        ("worms-nordic.txt", 1112, 110),
    ],
)
@pytest.mark.slow
def test_a_real_list_gives_its_counts_without_a_question(file, species, synonyms):
    submission = read_file(real_data(f"checklists/assorted/{file}").read_bytes(), file, keeps_layout=False)
    rows = [row for row in submission.draft.operations() if not row.is_implied]
    taxa = (
        (parse_name(row.after[0], row.authorship), "".join(row.rank))
        for row in rows
        if row.operation == "create"
    )
    assert [finding for finding in submission.findings if finding.is_error] == []
    assert len({name.label for name, rank in taxa if (rank or name.rank) == "species"}) == species
    assert sum(row.operation == "add-synonym" for row in rows) == synonyms
