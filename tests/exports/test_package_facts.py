"""Facts and references come in from packages, go out in every checklist format, and come back the same."""

import csv
import io
import re
import zipfile
from collections import Counter
from pathlib import Path

import pytest
from django.utils import timezone
from dwca.read import DwCAReader

from ledger.text import clean_line
from publishing.citations import doi_in
from publishing.models import Reference
from taxonomy.models import FactState, OwnField
from taxonomy.queries.classifications import existing
from tests.curation.files.making import found, zipped
from tests.curation.files.test_real_checklists import content_of
from tests.exports.coldp_rules import breaches, rows_in, tables_in
from tests.facts import fact, facts_of, facts_of_name
from tests.real_files import real_data
from tests.support import accepted, approve, create, exported_bytes, faults, look_at, propose, row, words

pytestmark = pytest.mark.usefixtures("home")

ONTOLOGY = Path(__file__).parents[2] / "ontology"
FORMATS = ["csv", "xlsx", "dwca", "coldp"]


def tsv(text):
    return "".join("\t".join(map(str.strip, line.split("¦"))) + "\n" for line in text.strip().splitlines())


SNAILS = {
    "NameUsage.tsv": tsv(
        "ID ¦ parentID ¦ status ¦ scientificName ¦ authorship ¦ rank ¦ nameStatus ¦ remarks ¦ alternativeID ¦ extinct ¦ "
        "environment ¦ scrutinizer ¦ scrutinizerDate ¦ nameReferenceID ¦ publishedInPage ¦ etymology ¦ gender\n"
        "1 ¦ ¦ accepted ¦ Aus ¦ Lee, 1900 ¦ genus\n"
        "2 ¦ 1 ¦ provisionally accepted ¦ Aus albus ¦ Lee, 1900 ¦ species ¦ established ¦ Rare ¦ gbif:12,ipni:1-1 ¦ f ¦ "
        "marine,brackish ¦ Ito ¦ 2020-07 ¦ r1 ¦ 7 ¦ white\n"
        "3 ¦ 1 ¦ nomen dubium ¦ Aus niger ¦ Lee, 1901 ¦ species\n"
        "4 ¦ 2 ¦ synonym ¦ Aus candidus ¦ Ito, 1950 ¦ species ¦ nom. illeg. ¦ A slip ¦ ipni:2-1"
    ),
    "Distribution.tsv": tsv("""
        taxonID ¦ areaID ¦ area ¦ gazetteer ¦ status ¦ referenceID ¦ remarks
        2 ¦ NA ¦ ¦ iso ¦ native ¦ r1
        2 ¦ ¦ The coast ¦ text ¦ alien ¦ ¦ Once
        2 ¦ PER ¦ Peru ¦ tdwg ¦ uncertain
        4 ¦ ¦ Chile ¦ text
    """),
    "NameRelation.tsv": tsv("""
        nameID ¦ relatedNameID ¦ type ¦ referenceID ¦ remarks
        1 ¦ 2 ¦ type ¦ r1 ¦ monotypy
        4 ¦ 2 ¦ superfluous
        4 ¦ 2 ¦ homotypic ¦ r1
        4 ¦ 2 ¦ admires
    """),
    "TypeMaterial.tsv": tsv("""
        nameID ¦ citation ¦ status ¦ locality ¦ latitude ¦ sex
        2 ¦ BM 1901.7 ¦ holotype ¦ Lima ¦ -12.05 ¦ female
        4 ¦ ¦ ¦ Arica
    """),
    "Media.tsv": tsv("taxonID ¦ url ¦ type ¦ creator\n2 ¦ https://example.org/a.jpg ¦ image ¦ Ann"),
    "TaxonProperty.tsv": tsv("taxonID ¦ property ¦ value\n2 ¦ shell ¦ flat\n2 ¦ shell ¦ thin"),
    "SpeciesInteraction.tsv": tsv("taxonID ¦ relatedTaxonScientificName ¦ type\n2 ¦ Ulva ¦ eats"),
    "Reference.tsv": tsv("""
        ID ¦ citation ¦ author ¦ issued ¦ title ¦ issue ¦ page
        r1 ¦ Lee 1900 ¦ Lee,A. ¦ 1900-05 ¦ Snails ¦ 2 ¦ 1-9
        r2 ¦ Never cited ¦ Ito ¦ 1950
    """),
}


def held(slug="main"):
    """Return today's facts as they are stored, by their names. Those of the main classification are the public ones."""
    classification = existing(slug)
    private = {f"field:{field.word}" for field in classification.own_fields.filter(is_public=False)}
    private = private if slug == "main" else set()
    states = FactState.objects.on(timezone.localdate()).filter(classification=classification)
    return {
        (state.name_id or state.concept.name_id, key): [value for value, _, _ in facts]
        for state in states.select_related("concept")
        for key, facts in state.facts.items()
        if key not in private
    }


def coldp(**options):
    return tables_in(exported_bytes("coldp", **options))


def filled(rows, *headings):
    return [tuple(cells[heading] for heading in headings) for cells in rows]


def test_a_coldp_package_gives_its_facts_and_names_what_it_cannot_keep():
    examination = approve(zipped(SNAILS), date="2020")
    assert facts_of("Aus albus", with_private=True) == {
        "distribution": [
            "Namibia (status: native; reference: Lee 1900)",
            "The coast (status: introduced; remark: Once)",
            "PER (TDWG) (status: uncertain; area name: Peru)",
        ],
        "extinct": ["no"],
        "provisional": ["yes"],
        "environment": ["marine", "brackish"],
        "keeper's identifier": ["2"],
        "checked by": ["Ito (date: 2020-07)"],
        "remark": ["Rare"],
        "media": ["https://example.org/a.jpg (type: image; creator: Ann)"],
        "taxon property": ["shell (value: flat)", "shell (value: thin)"],
        "field:etymology": ["white"],
    }
    assert facts_of_name("Aus") == {
        "type taxon": ["Aus albus Lee, 1900 (reference: Lee 1900; remark: monotypy)"]
    }
    assert facts_of_name("Aus niger") == {"nomenclatural status": ["nomen dubium"]}
    assert facts_of_name("Aus candidus") == {
        "name identifier": ["ipni:2-1"],
        "nomenclatural status": ["nom. illeg."],
        "type specimen": ["locality: Arica"],
        "related name": [
            "Aus albus Lee, 1900 (relation: superfluous for)",
            "Aus albus Lee, 1900 (relation: homotypic with; reference: Lee 1900)",
        ],
        "name remark": ["A slip"],
    }
    assert [field.word for field in OwnField.objects.all()] == ["etymology"]
    assert {finding.message for finding in found(examination, "unused-part")} == {
        "Not imported: SpeciesInteraction.tsv.",
        "Rows whose type is “admires” are not imported: 1.",
    }
    assert [(finding.table, finding.row) for finding in found(examination, "skipped-row")] == [
        ("Distribution.tsv", 5)
    ]
    assert look_at(zipped(SNAILS)).changes_nothing


def test_a_package_with_its_names_apart_keeps_the_columns_of_both_tables():
    files = {
        "Name.csv": "ID,scientificName,status,remarks,publishedInPage,link\nn1,Aus albus,conserved,Of Lee,7,a\n",
        "Taxon.csv": "ID,nameID,provisional,lifezone,remarks,link\n1,n1,1,marine,Rare,b\n",
        "TypeMaterial.csv": "nameID,citation\nn1,BM 7\n",
    }
    approve(zipped(files))
    assert facts_of("Aus albus", with_private=True) == {
        "provisional": ["yes"],
        "environment": ["marine"],
        "keeper's identifier": ["1"],
        "remark": ["Rare"],
        "field:link": ["b"],
        "field:link-of-the-name": ["a"],
    }
    assert facts_of_name("Aus albus") == {
        "publication page": ["7"],
        "nomenclatural status": ["conserved"],
        "type specimen": ["BM 7"],
        "name remark": ["Of Lee"],
    }


def test_coldp_gives_them_back_in_its_own_words():
    approve(zipped(SNAILS), date="2020")
    approve(fact("2021", "Aus niger", "distribution", "Chile? | Australia (Queensland) {status: endemic}"))
    tables = coldp()
    assert list(breaches(tables)) == []
    assert filled(
        tables["NameUsage"], "status", "nameStatus", "extinct", "alternativeID", "nameAlternativeID"
    ) == [
        ("accepted", "", "", "", ""),
        ("provisionally accepted", "established", "false", "gbif:12,ipni:1-1", ""),
        ("synonym", "unacceptable", "", "", "ipni:2-1"),
        ("provisionally accepted", "doubtful", "", "", ""),
    ]
    assert filled(tables["Distribution"], "areaID", "area", "gazetteer", "status") == [
        ("NA", "Namibia", "iso", "native"),
        ("", "The coast", "text", "alien"),
        ("PER", "Peru", "tdwg", "uncertain"),
        ("CL", "Chile", "iso", "uncertain"),
        ("AU-QLD", "Australia (Queensland)", "iso", "native"),
    ]
    assert filled(tables["NameRelation"], "type") == [("type",), ("superfluous",), ("homotypic",)]
    assert filled(tables["TypeMaterial"], "citation", "latitude") == [("BM 1901.7", "-12.05"), ("", "")]


def test_what_the_schema_demands_of_types_and_ranks_is_no_change_on_the_way_back():
    package = {
        "NameUsage.tsv": SNAILS["NameUsage.tsv"] + "5\t1\taccepted\tAus sect. Bella\t\tsection botany\n",
        "TypeMaterial.tsv": tsv(
            "ID ¦ nameID ¦ citation ¦ country\nt ¦ 2 ¦ BM 1 ¦ Peru\nt ¦ 3 ¦ BM 1\n ¦ 4 ¦ BM 2 ¦ Gaul"
        ),
        "Distribution.tsv": tsv(
            "taxonID ¦ area ¦ establishmentMeans ¦ season\n2 ¦ The coast ¦ vagrant ¦ winter"
        ),
    }
    approve(zipped(SNAILS | package), date="2020")
    tables = coldp()
    assert list(breaches(tables)) == []
    assert sorted(filled(tables["TypeMaterial"], "citation", "country")) == [
        ("BM 1", ""),
        ("BM 1", "PE"),
        ("BM 2", ""),
    ]
    assert filled(tables["Distribution"], "establishmentMeans", "season") == [("vagrant", "winter")]
    assert look_at(exported_bytes("coldp")).changes_nothing


def test_an_identifier_without_a_scope_does_not_hide_the_others():
    approve(
        zipped(SNAILS | {"NameUsage.tsv": SNAILS["NameUsage.tsv"].replace("ipni:1-1", "local9")}), date="2020"
    )
    assert ("gbif:12", "local9") in filled(coldp()["NameUsage"], "alternativeID", "outsideIdentifier")


def test_the_check_of_coldp_notices_a_wrong_word_key_or_column():
    approve(zipped(SNAILS), date="2020")
    tables = coldp()
    tables["Distribution"][0] |= {"status": "introduced", "referenceID": "r9", "area": "", "colour": "red"}
    assert sorted(breaches(tables)) == [
        "Distribution has no column colour",
        "Distribution lacks area",
        "Distribution.referenceID is r9",
        "Distribution.status is introduced",
    ]


def test_another_program_finds_them_in_the_darwin_core_extensions(home):
    approve(zipped(SNAILS), date="2020")
    (home / "archive.zip").write_bytes(exported_bytes("dwca"))
    with DwCAReader(str(home / "archive.zip")) as archive:
        cells = {
            (line.rowtype.rpartition("/")[2], term.rpartition("/")[2], text)
            for taxon in archive.rows
            for line in (taxon, *taxon.extensions)
            for term, text in line.data.items()
        }
        assert not any(archive.orphaned_extension_rows().values())
    assert cells >= {
        ("Taxon", "taxonomicStatus", "provisionally accepted"),
        ("Taxon", "nomenclaturalStatus", "nomen dubium"),
        ("Distribution", "countryCode", "NA"),
        ("Distribution", "locationID", "TDWG:PER"),
        ("Distribution", "establishmentMeans", "introduced"),
        ("SpeciesProfile", "isExtinct", "false"),
        ("SpeciesProfile", "isMarine", "true"),
        ("TypesAndSpecimen", "typeStatus", "type species"),
        ("TypesAndSpecimen", "typeStatus", "holotype"),
        ("Multimedia", "type", "StillImage"),
        ("MeasurementOrFact", "measurementValue", "thin"),
        ("ResourceRelationship", "relationshipOfResource", "superfluous for"),
        ("Identifier", "identifier", "gbif:12"),
    }


def test_every_term_of_ours_in_an_archive_is_declared():
    approve(zipped(SNAILS), date="2020")
    descriptor = zipfile.ZipFile(io.BytesIO(exported_bytes("dwca"))).read("meta.xml").decode()
    terms = set(re.findall(r'/ns#(\w+)"', descriptor))
    declared = re.findall(r"^sec:(\w+) a ", (ONTOLOGY / "secundum.ttl").read_text(), re.MULTILINE)
    assert "gazetteer" in terms
    assert terms.difference(declared) == set()


def test_a_darwin_core_row_that_says_absent_is_no_part_of_the_range():
    def table(tag, row_type, name, *terms):
        key = "id" if tag == "core" else "coreid"
        fields = "".join(
            f'<field index="{index}" term="http://x/{term}"/>' for index, term in enumerate(terms, 1)
        )
        files = f"<files><location>{name}</location></files>"
        return f'<{tag} rowType="http://x/{row_type}">{files}<{key} index="0"/>{fields}</{tag}>'

    core = table("core", "Taxon", "taxa.txt", "scientificName", "taxonomicStatus", "lifeForm")
    ranges = table("extension", "Distribution", "ranges.txt", "countryCode", "locality", "occurrenceStatus")
    files = {
        "meta.xml": f"<archive>{core}{ranges}</archive>",
        "taxa.txt": "1,Aus albus,doubtful,herb\n",
        "ranges.txt": "1,BE,Flanders,rare\n1,FR,,absent\n1,PE,Peru,\n",
    }
    examination = approve(zipped(files))
    facts = facts_of("Aus albus", with_private=True)
    assert facts["distribution"] == ["Belgium (area name: Flanders; occurrence: rare)", "Peru"]
    assert (facts["provisional"], facts["field:lifeform"]) == (["yes"], ["herb"])
    assert "occurrenceStatus is “absent”" in found(examination, "unused-part")[0].message


def awkward_facts():
    approve(zipped(SNAILS), date="2020")
    approve("Name,Family,Rank note,Secret\nBus eus,Bidae,=a \\ b,hidden", date="2020")
    OwnField.objects.filter(word="rank-note").update(is_public=True)
    approve(
        fact(
            "2021", "Aus niger", "distribution", "Chile? | NA | Peru {reference: Ito \\| Lee; status: rare}"
        ),
        fact("2021", "Aus niger", "provisional", "0"),
        fact("2021", "Aus niger", "environment", "caves | Terrestrial | marine"),
        fact("2021", "Aus niger", "conservation status", "Endangered {remark: a\\; b}"),
        fact("2021", "Aus niger", "remark", "{remark: two\\u000alines} | x \\| y | synonym"),
        fact("2021", "Aus niger", "checked by", "Ann {date: spring}"),
        fact(
            "2021",
            "Aus niger",
            "related name",
            "Zus zus {relation: replaces} | Aus albus {relation: corrects}",
        ),
        fact("2021", "Aus niger", "name identifier", "a,b | ipni:3-1"),
        fact("2021", "Aus niger", "sequence", "1"),
        fact("2021", "Aus albus", "sequence", "2.5"),
        fact("2021", "Bus", "type taxon", "Bus eus"),
        row(
            "2021",
            "set",
            taxon="Bus",
            property="outside identifier",
            after="https://example.org/1 | gbif:5 | A 7",
        ),
    )


@pytest.mark.parametrize("format_name", FORMATS)
def test_an_export_proposes_nothing_here_and_gives_the_same_facts_elsewhere(format_name):
    awkward_facts()
    content = exported_bytes(format_name)
    assert look_at(content).changes_nothing
    approve(content, slug="copy")
    assert held("copy") == held()
    assert [field.word for field in existing("copy").own_fields.all()] == ["rank-note"]
    identifiers = {name: cells["outsideIdentifier"] for name, cells in accepted(slug="copy").items()}
    assert (identifiers["Aus albus"], identifiers["Bus"]) == (
        "gbif:12 | ipni:1-1",
        "A 7 | gbif:5 | https://example.org/1",
    )
    assert not any("hidden" in str(values) or "white" in str(values) for values in held("copy").values())
    assert format_name != "coldp" or list(breaches(tables_in(content))) == []


def test_an_edit_in_the_standards_columns_counts_before_the_exact_value():
    approve(zipped(SNAILS), date="2020")
    approve(fact("2021", "Aus niger", "distribution", "Peru | Chile"))
    tables = coldp()
    tables["NameUsage"][1] |= {"extinct": "true", "status": "accepted"}
    del tables["Distribution"][-2]
    files = {
        f"{name}.tsv": "\n".join(map("\t".join, [rows[0], *map(dict.values, rows)]))
        for name, rows in tables.items()
        if rows
    }
    assert approve(zipped(files)).plan.counts() == {"fact": 3}
    assert (facts_of("Aus albus")["extinct"], facts_of("Aus niger")["distribution"]) == (["yes"], ["Chile"])


@pytest.mark.parametrize("format_name", FORMATS)
def test_what_is_to_be_checked_goes_out_only_as_that_and_stays_so(format_name):
    approve(create("1900", "Aus albus"), fact("1950", "Aus albus", "distribution", "Peru | Chile"))
    approve(row("2000", "recircumscribe", "Aus albus", "Aus albus"))
    approve(fact("2001", "Aus albus", "distribution", "Chile"))
    cells = accepted()["Aus albus"]
    assert (cells["distribution"], cells["toBeChecked"]) == ("Chile", "distribution: Peru")
    content = exported_bytes(format_name)
    assert look_at(content).changes_nothing
    assert "to be checked" in found(approve(content, slug="copy"), "ignored-value")[0].message
    assert facts_of("Aus albus", slug="copy") == {"distribution": ["Chile"]}


def test_a_flat_lists_status_says_what_is_provisional_or_doubtful():
    approve("Name,Status\nAus albus,provisionally accepted\nAus niger,nomen dubium\nAus ruber,accepted")
    assert [
        (cells["taxonomicStatus"], cells["provisional"], cells["nomenclaturalStatus"])
        for name, cells in accepted().items()
        if name != "Aus"
    ] == [("accepted", "yes", ""), ("accepted", "yes", "nomen dubium"), ("accepted", "", "")]


class TestBibliography:
    def listed(self, **options):
        return filled(coldp(**options)["Reference"], "citation", "author", "issued", "issue", "page")

    def test_a_reference_keeps_its_parts_even_if_nothing_cites_it(self):
        approve(zipped(SNAILS), date="2020")
        assert self.listed() == [
            ("Lee 1900", "Lee,A.", "1900-05", "2", "1-9"),
            ("Never cited", "Ito", "1950", "", ""),
        ]
        assert Reference.objects.get(citation="Lee 1900").details["title"] == "Snails"
        assert self.listed(date="2019") == []
        assert [cells[0] for cells in self.listed(clade="Aus albus")] == ["Lee 1900"]

    def test_a_next_version_adds_to_it_through_review_until_that_is_retracted(self, admin_client):
        approve(zipped(SNAILS), date="2020")
        later = zipped(SNAILS | {"Reference.tsv": SNAILS["Reference.tsv"] + "r3\tA new one\n"})
        proposal = propose(later, date="2021")
        assert "For the bibliography: 1 reference A new one" in words(
            admin_client.get(proposal.get_absolute_url())
        )
        assert len(self.listed()) == 2
        approve(later, date="2021")
        assert self.listed()[-1][0] == "A new one"
        event = existing("main").events.latest("pk")
        assert admin_client.get(event.path).status_code == 200
        assert faults() == []
        approve(row("", "retract", event.path, note="The wrong file"))
        assert (len(self.listed()), faults()) == (2, [])

    def test_its_page_lists_it_and_finds_words(self, client):
        assert "There is none yet" in words(client.get("/bibliography/"))
        approve(zipped(SNAILS), date="2020")
        assert "2 references Find Lee 1900 Never cited" in words(client.get("/bibliography/"))
        assert "1 reference Find Never cited" in words(client.get("/bibliography/?q=CITED+never"))

    def test_an_uncited_one_can_be_corrected(self):
        approve(zipped(SNAILS), date="2020")
        approve(row("", "correct-reference", "Never cited", "Ito 1951"))
        assert self.listed()[1] == ("Ito 1951", "", "", "", "")
        assert look_at(zipped(SNAILS)).changes_nothing


def side_rows(tables, name):
    """Count a side table's rows, with names and citations in the place of identifiers."""
    citations = {cells["ID"]: cells["citation"] for cells in tables["Reference"]}
    names = {cells["ID"]: (cells["scientificName"], cells["rank"]) for cells in tables["NameUsage"]}
    columns = {
        "Distribution": ("area", "gazetteer", "status", "remarks"),
        "NameRelation": ("type", "remarks"),
    }
    return Counter(
        (
            *(names[cells[key]] for key in ("taxonID", "nameID", "relatedNameID") if key in cells),
            *(cells[heading] for heading in columns[name]),
            citations.get(cells["referenceID"]),
        )
        for cells in tables.get(name, ())
        if cells.get("isStated", "true")
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("package", "ranges", "relations"), [("pterophoroidea", 6117, 835), ("vespoidea", 1522, 0)]
)
def test_a_real_package_returns_its_side_tables(package, ranges, relations):
    folder = real_data(f"checklists/{package}-coldp")
    given = {
        name: rows_in((folder / f"{name}.tsv").read_text().replace("col:", ""))
        for name in ("NameUsage", "Distribution", "NameRelation", "Reference")
    }
    approve(content_of(folder.name))
    content = exported_bytes("coldp")
    tables = tables_in(content)
    assert list(breaches(tables)) == []
    for name, count in (("Distribution", ranges), ("NameRelation", relations)):
        returned = side_rows(tables, name)
        assert (returned.total(), returned) == (count, side_rows(given, name))
    parts = (
        "citation",
        "author",
        "title",
        "containerTitle",
        "issued",
        "volume",
        "issue",
        "page",
        "doi",
        "link",
    )
    for cells in given["Reference"]:
        cells["doi"] = cells["doi"] or doi_in(cells["citation"])
    # We guard “-1857” with an apostrophe, and a spreadsheet program has quoted two of the given cells.
    assert sorted(
        [cell.removeprefix("'") for cell in cells] for cells in filled(tables["Reference"], *parts)
    ) == sorted(
        [re.sub('^"(.*)"$', r"\1", cell) for cell in cells] for cells in filled(given["Reference"], *parts)
    )
    assert look_at(content).changes_nothing


@pytest.mark.slow
def test_the_cycads_return_each_row_of_their_side_tables_or_name_it_in_a_finding():
    def given(name):
        with real_data(f"checklists/cycads-coldp/{name}.tsv").open(newline="") as table:
            return list(csv.DictReader(table, delimiter="\t"))

    examination = approve(content_of("cycads-coldp"), skip_invalid=True)
    skipped = Counter(finding.table for finding in found(examination, "skipped-row"))
    content = exported_bytes("coldp")
    tables = tables_in(content)
    assert list(breaches(tables)) == []
    ranges = [
        (" ".join(cells["area"].split()), cells["threatStatus"].strip()) for cells in given("Distribution")
    ]
    assert sorted(filled(tables["Distribution"], "area", "threatStatus")) == sorted(
        pair for pair in ranges if pair[0]
    )
    assert len(tables["Distribution"]) + skipped["Distribution.tsv"] == len(ranges)
    stated = sum(cells["isStated"] == "true" for cells in tables["NameRelation"])
    # A relation to a name that is neither a taxon nor a synonym has no identifier to point at.
    unlisted = sum(cells["exactFacts"].count("related name: ") for cells in tables["NameUsage"])
    # The other two rows are of names whose own rows are in error.
    assert (stated, unlisted, len(given("NameRel"))) == (180, 6, 188)
    references = {(cells["year"], clean_line(cells["source"])) for cells in given("Reference")}
    assert set(filled(tables["Reference"], "issued", "containerTitle")) == references
    assert look_at(content).changes_nothing
