"""These tests read TextTrees, taxdumps, lineage strings and ACEF."""

import gzip

import pytest

from curation.readers import Mapping, open_source, read_file
from curation.readers.folders import importables_at
from taxonomy.vocabulary.fact_rows import LISTED_FACTS
from tests.curation.files.making import examined, found, grid, outcome, read, refusal, tarred, xlsx, zipped
from tests.support import approve, errors, look_at, synonyms

pytestmark = pytest.mark.django_db


def rows_of(content, **mapping):
    return list(read_file(content, "file", date="2020", mapping=Mapping(**mapping)).draft.operations())


def named(content):
    """Return the row that brings in each name."""
    return {row.after[0]: row for row in rows_of(content) if row.operation in ("create", "add-synonym")}


def facts(content, **mapping):
    """Return the facts of each name."""
    rows = rows_of(content, **mapping)
    names = {row.row: row.after[0] for row in rows if row.operation in ("create", "add-synonym")}
    return {names[row.part_of]: row.record for row in rows if row.operation == LISTED_FACTS.word}


def values(content):
    return {(row.property, text) for row in rows_of(content) if row.operation == "set" for text in row.after}


TREE = """\
Aaceae [FAMILY]
  Aus L. [genus] {TYPE=Aus_alba}

    Aus alba (L.) Mill. [species] {ID=a_1 ENV=marine,brackish VERN=de:Weiße Aue,eng:white_aus,,_tall PUB=m1 REF=m1,m9} # to check
      =$Bus albus L. [species] {NOM=nom._cons. CHRONO=Jurassic}
      ≡Cus albus (L.) Sm. [species]
      *Aus nivea Lee [species] # an old mark
        ≡Bus niveus (Lee) Sm. [species]
      Aus alba var. minor Lee
    †?Aus vetus Lee [species] {DIST=iso:de:native TM=holotype:CM_9380|paratype:CM_9381 CODE=botany}
    subgen. Dus [subgenus]
""".encode()


def test_a_text_tree_gives_its_tree():
    assert read(TREE) == {
        *("family Aaceae", "genus Aus L. < Aaceae", "species Aus alba (L.) Mill. < Aus"),
        *(
            "variety Aus alba var. minor Lee < Aus alba",
            "species Aus vetus Lee < Aus",
            "subgenus Aus subgen. Dus < Aus",
        ),
        *("Bus albus L. = Aus alba", "Cus albus (L.) Sm. = Aus alba"),
        *("Aus nivea Lee = Aus alba", "Bus niveus (Lee) Sm. = Aus alba"),
    }


def test_a_text_tree_keeps_its_marks_infos_and_comments():
    content = zipped({"a.txtree": TREE, "reference.bib": "@book{m1, author={Mill}, year=1768, title={Aus}}"})
    rows, kept = named(content), facts(content)
    taxon = rows["Aus alba (L.) Mill."]
    assert (taxon.id, taxon.basionym, taxon.published_in) == ("a_1", "Bus albus L.", "Mill (1768) Aus.")
    assert [row.property for row in rows.values() if row.taxon] == [
        "homotypic",
        "homotypic",
        "synonym",
        "synonym",
    ]
    assert kept["Aus alba (L.) Mill."] == {
        "keeper's identifier": ["a_1"],
        "environment": ["marine", "brackish"],
        "remark": ["to check"],
        "field:ref": ["m9"],
    }
    assert kept["Bus albus L."] == {"nomenclatural status": ["nom. cons."], "field:chrono": ["Jurassic"]}
    assert kept["Aus nivea Lee"] == {"name remark": ["an old mark"]}
    assert kept["Bus niveus (Lee) Sm."]["related name"] == [
        {"name": "Aus nivea Lee", "relation": "homotypic with"}
    ]
    fossil = kept["Aus vetus Lee"]
    assert fossil["extinct"] == fossil["provisional"] == ["yes"]
    assert fossil["distribution"] == [{"area": "DE", "gazetteer": "iso", "status": "native"}]
    assert fossil["type specimen"][1] == {"specimen": "CM 9381", "kind": "paratype"}
    assert values(content) == {("vernacular name@de", "Weiße Aue"), ("vernacular name@en", "white aus, tall")}


def test_a_homotypic_mark_refers_to_the_last_other_synonym():
    content = (
        "Aus alba L. [species]\n  ≡Bus albus (L.) Sm.\n  =Aus nivea (Lee) Sm.\n  ≡$Bus niveus Lee\n".encode()
    )
    rows = list(named(content).values())
    assert [row.property for row in rows[1:]] == ["homotypic", "synonym", "synonym"]
    assert [row.basionym for row in rows] == ["", "", "Bus niveus Lee", ""]


def test_the_basionym_of_a_synonym_is_not_the_taxons():
    rows = named(b"Aus alba Mill. [species]\n  =$Bus niveus L. [species]\n  =Aus nivea (L.) Sm. [species]\n")
    assert [row.basionym for row in rows.values()] == ["", "", "Bus niveus L."]


@pytest.mark.parametrize(
    "line",
    [
        "      Aus albus [species]",
        "   Aus albus [species]",
        "    Aus albus [species] {ID=1",
        "    Aus albus [species] rare",
    ],
)
def test_a_bad_line_of_a_text_tree_is_an_error(line):
    examination = examined(f"Aidae [family]\n  Bus [genus]\n  Aus [genus]\n{line}\n".encode())
    assert errors(examination) == [(4, "Name", "malformed-row")]


@pytest.mark.parametrize(
    "text", ["Name\nAus albus Lee, 1900 [sic]\n", "Aidae\n  Aus\n    Aus albus\n    * Aus major\n"]
)
def test_a_list_without_ranks_is_no_text_tree(text):
    assert open_source(text.encode()).kind == "checklist"


def dump(text):
    return "".join("\t|\t".join(cells) + "\t|\n" for cells in grid(text))


TAXDUMP = {
    "nodes.dmp": dump("1¦1¦no rank¦¦8\n2¦1¦superkingdom¦¦0\n5¦2¦no rank¦¦0\n6¦5¦genus¦¦0\n7¦6¦species¦¦0"),
    "names.dmp": dump("""
        1 ¦ root ¦¦ scientific name
        2 ¦ Bacteria ¦ Bacteria <bacteria> ¦ scientific name
        5 ¦ unclassified Bacteria ¦¦ scientific name
        6 ¦ Aus Lee 1988 ¦¦ synonym
        6 ¦ Aus ¦¦ scientific name
        7 ¦ "Bus albus" Kim 1900 ¦¦ authority
        7 ¦ Aus albus (Kim 1900) Lee 1988 ¦¦ authority
        7 ¦ Aus albus ¦¦ scientific name
        7 ¦ Bus albus ¦¦ synonym
        7 ¦ Aus albbus ¦¦ misspelling
        7 ¦ Aus sp. 1, clone 2 ¦¦ includes
        7 ¦ ATCC 1 ¦¦ type material
        7 ¦ white aus ¦¦ genbank common name
        9 ¦ Cus ¦¦ scientific name"""),
    "merged.dmp": dump("70¦7\n71¦7"),
    "division.dmp": dump("0¦BCT¦Bacteria¦"),
    "citations.dmp": dump("1¦Lee¦0¦0¦¦Lee (1988) On Aus.¦6 7"),
    "delnodes.dmp": dump("3"),
}


def test_a_taxdump_uses_or_reports_every_name():
    examination = examined(content := tarred(TAXDUMP))
    assert outcome(examination) == {
        *("unranked root", "superkingdom Bacteria < root", "genus Aus Lee 1988 < Bacteria"),
        *("species Aus albus (Kim 1900) Lee 1988 < Aus", "Bus albus Kim 1900 = Aus albus"),
    }
    assert facts(content)["Aus albus"] == {
        "keeper's identifier": ["7"],
        "field:division": ["Bacteria"],
        "field:misspelling": ["Aus albbus"],
        "field:includes": ["Aus sp. 1, clone 2"],
        "field:merged-tax-ids": ["70", "71"],
        "type specimen": ["ATCC 1"],
    }
    assert ("vernacular name@en", "white aus") in values(content)
    assert named(content)["Aus"].cited_in == ("Lee (1988) On Aus.",)
    assert ("names.dmp", 14) in {
        (finding.table, finding.row) for finding in found(examination, "skipped-row")
    }
    assert "delnodes.dmp" in found(examination, "unused-part")[0].message


@pytest.mark.parametrize(
    "content",
    [TAXDUMP["names.dmp"].encode(), zipped({"names.dmp": TAXDUMP["names.dmp"]})],
    ids=["alone", "zip"],
)
def test_part_of_a_taxdump_is_refused(content):
    assert "nodes.dmp and names.dmp together" in refusal(content)


HIGHER = ("Bacteria", "Aota", "Aia", "Aales", "Aaceae", "Aus")


def lineage(prefixes, species, separator=";"):
    return separator.join(map("".join, zip(prefixes, (*HIGHER, species), strict=True)))


GTDB = [f"{letter}__" for letter in "dpcofgs"]
PLAIN = [""] * 7
LINEAGES = {
    "GTDB": "".join(
        f"{key}\t{lineage(GTDB, name)}\n"
        for key, name in (("A1", "Aus albus"), ("A2", "Aus albus"), ("A3", ""))
    ),
    "QIIME": f"Feature ID\tTaxon\n#q2:types\tcategorical\nA1\t{lineage(GTDB, 'Aus_albus', '; ')}\n"
    f"A2\t{lineage(GTDB, 'uncultured_bacterium', '; ')}\nA3\tUnassigned\n",
    "Greengenes": f"A1\t{lineage(GTDB, 'albus', '; ')}\nA2\td__Bacteria; p__Aota; c__; o__; f__; g__; s__\n",
    "UNITE": f">Aus_albus|A1|refs|{lineage(GTDB, 'Aus_albus')}\nACGT\n>Aus_sp|A2|reps|{lineage(GTDB, 'Aus_sp')}\nACGT\n",
    "UNITE with gaps": f"A1\t{lineage(GTDB, 'Aus_albus')};sh__SH1.08FU\n"
    "A2\td__Bacteria;p__Bacteria_phy_Incertae_sedis;c__unidentified\n",
    "old SILVA": f"A1\t{lineage([f'D_{depth}__' for depth in range(7)], 'Aus albus')}\n",
    "SILVA": f">A1.1.900 {lineage(PLAIN, 'Aus albus')}\nACGU\n>A2.1.900 {lineage(PLAIN, 'uncultured bacterium')}\n",
    "SILVA's map": f"primaryAccession\tpath\torganism_name\nA1\t{lineage(PLAIN, '')}\tAus albus\n",
    "mothur": f"A1\t{lineage(PLAIN, 'Aus_albus(98)')};\nA2\t{lineage(PLAIN, 'Aus_unclassified(100)')};\n",
    "MetaPhlAn": f"#v3\nclade_name\tshare\n{lineage(GTDB, 'Aus_albus', '|')}\t1.5\n",
    "SINTAX": f">A1;tax={lineage([prefix[0] + ':' for prefix in GTDB], 'Aus_albus', ',')};\nACGT\n",
    "CSV": f"genome,taxonomy\nA1,{lineage(GTDB, 'Aus albus')}\n",
    "semicolons": f'A1;"{lineage(GTDB, "Aus albus")}"\n',
    "alone": f"{lineage(GTDB, 'Aus albus')}\n",
    "spaced": f"A1 {lineage(GTDB, 'Aus albus')}\n",
}


@pytest.mark.parametrize("dialect", LINEAGES)
def test_lineage_strings_give_one_tree(dialect):
    assert read(LINEAGES[dialect].encode()) == {
        *("domain Bacteria", "phylum Aota < Bacteria", "class Aia < Aota", "order Aales < Aia"),
        *("family Aaceae < Aales", "genus Aus < Aaceae", "species Aus albus < Aus"),
    }


def test_the_rows_of_one_species_become_its_lists():
    rows = "".join(f"GCA_{number:09}.1\t{lineage(GTDB, 'Aus albus')}\tsoil, wet\n" for number in range(9000))
    kept = facts(gzip.compress(rows.encode()))["Aus albus"]
    assert (len(kept["field:accession"]), kept["field:column-c"]) == (9000, ["soil, wet"])
    assert facts(LINEAGES["GTDB"].encode())["Aus"] == {"field:accession": ["A3"]}
    assert not facts(LINEAGES["GTDB"].encode(), columns={"A": "ignore"})


def test_lineages_take_their_ranks_from_a_column():
    text = "Eukaryota;\t4\tdomain\nEukaryota;Aa;\t5\tkingdom\nEukaryota;Aa;Bea;\t6\tclass\nEukaryota;Aa;Bea;Cus;\t7\tgenus\n"
    assert read(text.encode()) == {
        "domain Eukaryota",
        "kingdom Aa < Eukaryota",
        "class Bea < Aa",
        "genus Cus < Bea",
    }


@pytest.mark.parametrize(
    "text",
    [
        "scientificName\thigherClassification\nAus albus\tAnimalia;Aidae;Aus\n",
        "Kingdom;Family;Genus;Species\nAnimalia;Aidae;Aus;albus\n",
        "Aus albus\tPeru;Chile;Bolivia\nAus major\tPeru;Chile;Brazil\n",
    ],
)
def test_other_lists_with_semicolons_are_no_lineages(text):
    assert open_source(text.encode()).kind == "checklist"


ACEF_TABLES = {
    "AcceptedSpecies": """
        AcceptedTaxonID ¦ Family ¦ Superfamily ¦ Genus ¦ SpeciesEpithet ¦ AuthorString ¦ Sp2000NameStatus ¦ IsExtinct ¦ LifeZone
        1 ¦ Aaceae ¦ Not assigned ¦ Aus ¦ alba ¦ L. ¦ provisionally accepted name ¦ 1 ¦ marine""",
    "AcceptedInfraSpecificTaxa": """
        AcceptedTaxonID ¦ ParentSpeciesID ¦ InfraSpeciesEpithet ¦ InfraSpeciesMarker ¦ InfraSpeciesAuthorString
        2 ¦ 1 ¦ minor ¦ var. ¦ Lee""",
    "Synonyms": """
        ID¦AcceptedTaxonID¦Genus¦Species¦AuthorString¦InfraSpecies¦InfraSpeciesMarker¦InfraSpeciesAuthorString¦Sp2000NameStatus
        1 ¦ 1 ¦ Bus ¦ albus ¦ Sm. ¦ ¦ ¦ ¦ misapplied name
        7 ¦ 2 ¦ Bus ¦ albus ¦ Sm. ¦ minor ¦ forma ¦ Kim ¦ synonym""",
    "CommonNames": "AcceptedTaxonID ¦ CommonName ¦ Language\n1 ¦ white aus ¦ English",
    "Distribution": "AcceptedTaxonID ¦ DistributionElement ¦ StandardInUse ¦ DistributionStatus\n1 ¦ PER ¦ TDWG ¦ native",
    "References": "ReferenceID ¦ Authors ¦ Year ¦ Title ¦ Details\nr ¦ Kim ¦ 1900 ¦ On Bus ¦ Flora 1",
    "NameReferencesLinks": "ID ¦ ReferenceType ¦ ReferenceID\n7 ¦ NomRef ¦ r\n2 ¦ TaxAccRef ¦ r",
}
ACEF = {f"{name}.txt": "\n".join(map("\t".join, grid(text))) for name, text in ACEF_TABLES.items()}


@pytest.mark.parametrize(
    "content",
    [zipped(ACEF), xlsx(**{name: grid(text) for name, text in ACEF_TABLES.items()})],
    ids=["zip", "workbook"],
)
def test_acef_joins_its_tables(content):
    assert read(content) == {
        *(
            "family Aaceae",
            "genus Aus < Aaceae",
            "species Aus alba L. < Aus",
            "variety Aus alba var. minor Lee < Aus alba",
        ),
        *("Bus albus Sm. = Aus alba", "Bus albus f. minor Kim = Aus alba var. minor"),
    }
    rows, kept = named(content), facts(content)
    assert rows["Bus albus"].property == "misapplied"
    assert (
        (rows["Bus albus f. minor"].published_in,)
        == rows["Aus alba var. minor"].cited_in
        == ("Kim (1900) On Bus. Flora 1.",)
    )
    assert {"extinct", "provisional", "environment", "distribution"} <= kept["Aus alba"].keys()
    assert values(content) == {("vernacular name@en", "white aus")}


def test_an_escaped_line_break_stays_in_its_cell():
    species = "AcceptedTaxonID\tGenus\tSpeciesEpithet\tAuthorString\tIsExtinct\n"
    species += "1\tAus\talba\tLee &\r\\\nKim\t0\n2\t\tnigra\tL.\t0\n"
    examination = examined(zipped({"AcceptedSpecies.txt": species}), skip_invalid=True)
    assert "species Aus alba Lee & Kim < Aus" in outcome(examination)
    assert [row for row, _, _ in errors(examination)] == [4]


@pytest.mark.parametrize(
    "files",
    [TAXDUMP, ACEF, {"a.txtree": TREE.decode(), "metadata.yaml": "title: Aus"}],
    ids=["taxdump", "ACEF", "TextTree"],
)
def test_a_folder_is_one_import(files, tmp_path):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    (importable,), passed_over = importables_at(tmp_path, Mapping())
    assert not passed_over
    assert read(importable.content()) == read(zipped(files))


@pytest.mark.usefixtures("home")
@pytest.mark.parametrize(
    "content",
    [TREE, zipped(TAXDUMP), zipped(ACEF), LINEAGES["GTDB"].encode()],
    ids=["TextTree", "taxdump", "ACEF", "lineages"],
)
def test_the_same_file_again_proposes_nothing(content):
    approve(content, date="2020")
    assert not look_at(content, date="2021").plan.counts()


@pytest.mark.usefixtures("home")
def test_a_next_text_tree_is_compared():
    approve(b"Aus [genus]\n  Aus albus Lee [species]\n  Aus major Kim [species]\n", date="2020")
    approve(b"Aus [genus]\n  Aus albus Lee [species]\n    =Aus major Kim [species]\n", date="2021")
    assert synonyms("2021") == {("Aus major", "Aus albus")}
