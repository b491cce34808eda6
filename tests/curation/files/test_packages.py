"""These tests import Darwin Core Archives and ColDP packages."""

import io

import pytest

from curation.readers import Mapping
from curation.readers.folders import importables_in
from curation.sheets.marked import write_marked
from publishing.models import Reference
from taxonomy.models import Name
from taxonomy.parts.operations import Operations
from tests.curation.files.making import examined, found, outcome, refusal, tarred, zipped
from tests.support import (
    BIRDS,
    Rdf,
    accepted,
    approve,
    checklist,
    codes,
    errors,
    faults,
    look_at,
    row,
    taxon,
    words,
)

pytestmark = pytest.mark.usefixtures("home")

DWC, GBIF = "http://rs.tdwg.org/dwc/terms/", "http://rs.gbif.org/terms/1.0/"
CITATION = "Lee (1900) Snails. Journal 3: 1–9."


def meta(header_lines=0, encoding="UTF-8", row_type="Taxon"):
    def fields(*terms):
        return "".join(f'<field index="{index}" term="{DWC}{term}"/>' for index, term in enumerate(terms, 1))

    taxon_terms = (
        "taxonID",
        "parentNameUsageID",
        "acceptedNameUsageID",
        "originalNameUsageID",
        "scientificName",
        "taxonRank",
        "namePublishedIn",
    )
    return f"""<archive xmlns="http://rs.tdwg.org/dwc/text/" metadata="eml.xml">
      <core rowType="{DWC}{row_type}" fieldsTerminatedBy=";" ignoreHeaderLines="{header_lines}" encoding="{encoding}">
        <files><location>taxa.txt</location></files><id index="0"/>{fields(*taxon_terms)}
        <field term="{DWC}nomenclaturalCode" default="ICZN"/></core>
      <extension rowType="{GBIF}VernacularName"><files><location>names.txt</location></files>
        <coreid index="0"/>{fields("vernacularName", "language")}</extension>
      <extension rowType="{GBIF}Reference"><files><location>references.txt</location></files>
        <coreid index="0"/>{fields("bibliographicCitation")}</extension></archive>"""


DARWIN_CORE = {
    "meta.xml": meta(),
    "taxa.txt": "k1;1;;;;Aus;genus;\nk2;2;1;;3;Aus albus (Lee, 1900);species;\n"
    f"k3;3;;2;;Cus albus Lee, 1900;species;{CITATION}\n",
    "names.txt": "k2,White snail,eng\nk3,Weiße Schnecke,Deutsch\nk9,Lost,en\n",
    "references.txt": "k2,A revision\n",
    "eml.xml": "<eml><dataset><title>Snails</title></dataset></eml>",
}
COLDP_SIDES = {
    "vernacular-name.csv": "taxonID,name,language\n2,White snail,eng\n2,Weiße Schnecke,deu\n9,Lost,eng\n",
    "Reference.tsv": "ID\tcitation\tauthor\tissued\ttitle\tcontainerTitle\tvolume\tpage\n"
    "r1\t\tLee\t1900\tSnails\tJournal\t3\t1-9\nr2\tA revision\n",
    "metadata.yaml": "title: Snails\nlicense: cc by\n",
}
NAME_USAGE = COLDP_SIDES | {
    "NameUsage.tsv": "ID\tparentID\tbasionymID\tstatus\tscientificName\tauthorship\trank\tcode\tnameReferenceID\treferenceID\n"
    "1\t\t\taccepted\tAus\t\tgenus\tzoological\n"
    "2\t1\t3\taccepted\tAus albus\t(Lee, 1900)\tspecies\tzoological\t\tr2\n"
    "3\t2\t\tsynonym\tCus albus\tLee, 1900\tspecies\tzoological\tr1\n"
}
APART = COLDP_SIDES | {
    "Name.csv": "ID,scientificName,authorship,rank,code,referenceID\n"
    'n1,Aus,,genus,ICZN\nn2,Aus albus,"(Lee, 1900)",species,ICZN\n'
    'n3,Cus albus,"Lee, 1900",species,ICZN,r1\n',
    "Taxon.csv": "ID,parentID,nameID,referenceID\n1,,n1\n2,1,n2,r2\n",
    "Synonym.csv": "ID,taxonID,nameID\n3,2,n3\n",
    "NameRelation.csv": "nameID,relatedNameID,type\nn2,n3,basionym\nn2,n1,type\n",
}


def in_a_folder(files, home):
    folder = home / "package"
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


@pytest.mark.parametrize("wrapping", ["zip", "tar.gz", "folder"])
@pytest.mark.parametrize("files", [DARWIN_CORE, NAME_USAGE, APART], ids=["dwca", "nameusage", "apart"])
def test_a_package_comes_with_its_references_basionyms_and_vernacular_names(home, files, wrapping):
    if wrapping == "folder":
        ((package,), others) = importables_in(in_a_folder(files, home), Mapping())
        content = package.content()
        assert others == []
    else:
        content = (
            zipped({f"inside/{name}": text for name, text in files.items()})
            if wrapping == "zip"
            else tarred(files)
        )
    examination = approve(content, date="2020")
    assert examination.tally() == {"rows": 3, "accepted": 2, "synonyms": 1}
    assert [
        (finding.row > 2, finding.table.rpartition("/")[2] in files)
        for finding in found(examination, "skipped-row")
    ] == [(True, True)]
    columns = (
        "scientificName",
        "nomenclaturalCode",
        "synonymKind",
        "originalNameUsage",
        "namePublishedIn",
        "citedIn",
        "vernacularName",
        "sourceIdentifier",
    )
    assert [tuple(cells[column] for column in columns) for cells in checklist()] == [
        ("Aus", "zoological", "", "", "", "", "", "1"),
        (
            "Aus albus (Lee, 1900)",
            "zoological",
            "",
            "Cus albus Lee, 1900",
            "",
            "A revision",
            "Weiße Schnecke@de | White snail@en",
            "2",
        ),
        ("Cus albus Lee, 1900", "zoological", "homotypic", "", CITATION, "", "", "3"),
    ]
    assert examination.plan.part(Operations).events[0].label == "Snails"
    again = look_at(content)
    assert (again.changes_nothing, "ignored-value" in codes(again)) == (True, False)


def test_facts_are_shown_published_corrected_and_retracted(client):
    approve(zipped(NAME_USAGE), date="2020")
    assert "Cus albus Lee, 1900 basionymA revision cited in" in words(client.get(taxon("Aus albus").path))
    reference = Reference.objects.get(citation=CITATION)
    assert Rdf().has("/name/Aus_albus sec:basionym /name/Cus_albus")
    assert Rdf().has(f"/name/Cus_albus sec:publishedIn {reference.path}")
    approve(row("", "correct-reference", CITATION, "Lee 1900"))
    assert "Lee 1900 published in" in words(client.get(Name.objects.get(canonical="Cus albus").path))
    approve(row("", "retract", "/event/1", note="The wrong file"))
    assert (faults(), Rdf().ask("?name sec:publishedIn|sec:basionym ?what")) == ([], False)


def test_a_list_of_additions_adds_vernacular_names_and_says_which_references_it_cannot_add():
    approve("Name,English name\nAus albus,Pale snail", date="2010")
    later = approve(zipped(NAME_USAGE), date="2020", mapping=Mapping(covers="additions"))
    assert "Pale snail@en | White snail@en" in accepted()["Aus albus"]["vernacularName"]
    assert [finding.row for finding in found(later, "ignored-value")] == [3]


@pytest.mark.parametrize(
    ("stated", "header"), [(1, ""), (0, "id;taxonID;parentNameUsageID;x;y;scientificName\n")]
)
def test_a_descriptor_that_is_wrong_about_the_header_loses_no_row(stated, header):
    examination = examined(
        zipped(DARWIN_CORE | {"meta.xml": meta(stated), "taxa.txt": header + DARWIN_CORE["taxa.txt"]})
    )
    assert examination.tally() == {"rows": 3, "accepted": 2, "synonyms": 1}
    assert "ignoreHeaderLines" in found(examination, "assumed")[0].message


def test_a_descriptors_encoding_is_used():
    files = DARWIN_CORE | {
        "meta.xml": meta(encoding="ISO-8859-2"),
        "taxa.txt": "k1;1;;;;Aus Špaček;genus;\n".encode("iso-8859-2"),
    }
    assert outcome(examined(zipped(files))) == {"genus Aus Špaček"}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"meta.xml": meta(row_type="Occurrence")}, "core holds rows of the type"),
        ({"taxa.txt": ""}, "names the file “taxa.txt”"),
        ({"meta.xml": meta().replace("taxa.txt", "../taxa.txt")}, "not in the archive"),
        ({"meta.xml": meta()[:-5]}, "not well-formed"),
        ({"meta.xml": meta(encoding="runic")}, "not an encoding"),
        ({"meta.xml": meta("one")}, "ignoreHeaderLines"),
    ],
)
def test_a_broken_descriptor_is_refused_with_its_cause(changes, cause):
    assert cause in refusal(zipped(DARWIN_CORE | changes))


def test_every_row_of_a_split_package_is_used_or_reported_in_its_own_file():
    files = APART | {
        "Name.csv": APART["Name.csv"] + "n4,Aus nudus,,species\nn5,Cus minor,,species\n",
        "Synonym.csv": "taxonID,nameID\n2,n3\nn3,n5\n2,n8\n",
    }
    examination = examined(zipped(files), skip_invalid=True)
    assert "Cus minor = Aus albus" in outcome(examination)
    assert [(finding.table, finding.row) for finding in examination.findings if finding.is_error] == [
        ("Synonym.csv", 4)
    ]
    assert ("Name.csv", 5) in [
        (finding.table, finding.row) for finding in found(examination, "unplaced-name")
    ]
    assert errors(examination) == [(4, "nameID", "unknown-id")]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("reference.bib", "@article{r1, author={Lee}, year=1900, title={Snails}}"),
        (
            "reference.json",
            '[{"id": "r1", "author": [{"family": "Lee"}], "issued": {"date-parts": [[1900]]}, "title": "Snails"}]',
        ),
    ],
)
def test_references_in_bibtex_or_csl(name, text):
    examination = examined(zipped({"NameUsage.tsv": NAME_USAGE["NameUsage.tsv"], name: text}))
    citations = [operation.published_in for operation in examination.draft.operations()]
    assert list(filter(None, citations)) == ["Lee (1900) Snails."]


def test_a_table_of_names_alone_is_not_taken_for_accepted_ones():
    assert "whole package" in refusal(APART["Name.csv"].encode())


def test_a_folder_gives_its_package_and_its_other_known_files(home):
    folder = in_a_folder(
        NAME_USAGE | {"birds.csv": BIRDS.read_text(), "README.md": "# Snails\n\nKept by Ann."}, home
    )
    files, others = importables_in(folder, Mapping())
    assert ([file.name for file in files], others) == (["package.zip", "birds.csv"], ["README.md"])


def test_a_descriptors_default_gives_a_higher_taxon():
    descriptor = meta().replace("</core>", f'<field term="{DWC}family" default="Aidae"/></core>')
    assert "genus Aus < Aidae" in outcome(examined(zipped(DARWIN_CORE | {"meta.xml": descriptor})))


def test_the_marked_workbook_of_a_package_is_one_too():
    first, marked = examined(zipped(APART)), io.BytesIO()
    write_marked(zipped(APART), {}, first.findings, marked)
    again = examined(marked.getvalue())
    assert outcome(again) == outcome(first)
    assert CITATION in [row.published_in for row in again.draft.operations()]
