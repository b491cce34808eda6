"""These tests propose, review, publish, show and exchange statements between classifications."""

import itertools

import pytest
import rdflib
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from pyshacl import validate

from curation.access.scopes import by_classification, scopes_of
from curation.actions.deciding import approve_proposal
from curation.actions.proposing import submit_proposal
from curation.models import Proposal
from ledger.actions import operator_account
from ledger.jobs.queue import run_job
from ledger.models import Job
from taxonomy.alignment import survey
from taxonomy.models import Event, Statement
from taxonomy.rcc5.euler import read_euler
from taxonomy.rcc5.reasoner import Reasoner
from tests.alignment.test_reasoner import reasoned
from tests.support import Rdf, approve, create, errors, faults, look_at, propose, row, taxon, words
from tests.taxonomy.naive import History

SIDES = "?left=main&right=other"
EULER = """taxonomy 2005 Groves
(Aus Aus_albus Aus_niger x_1 nc)
taxonomy 1993 Groves
(Aus Aus_albus)
articulation a b
[2005.Aus_albus 2005.Aus_niger lsum 1993.Aus_albus]
[2005.x_1 {disjoint overlaps} 1993.Aus]
"""


def relate(before, relation, after, **cells):
    return row("2020", "relate", before, after, **{"relation": relation, "source": "Lee 2020", **cells})


@pytest.fixture
def rivals(birds):
    checklist = """Genus,Species,Synonyms
Icterus,galbula,Icterus bullockii
Bubo,virginianus,
Nyctea,scandiaca,
"""
    approve(checklist, slug="other", date="1990")


def asked(client, first, second, sides=SIDES):
    alignment = client.get(f"/api/v1/alignment/{sides}&first={first}&second={second}").json()
    return (
        [pair["relation"] for pair in alignment["pairs"]]
        if alignment["consistent"]
        else alignment["conflict"]
    )


def test_statements_are_published_and_a_disjunction_stays_one(rivals, client):
    approve(
        relate("Icterus bullockii", "is included in", "Icterus galbula sec. other", note="By plumage."),
        relate("Bubo", "intersects", "Bubo sec. other", reading="ostensive"),
        relate("Icterus galbula | Icterus bullockii", "equals", "Icterus galbula sec. other"),
        row("2020", "not-covered", taxon="Columba", source="Lee 2020"),
    )
    rdf = Rdf()
    assert rdf.objects("/statement/1", "openbiodiv:rcc5RelationType") == {"ProperPart_INT"}
    assert rdf.ask(
        "?s openbiodiv:rcc5AccordingTo/rdfs:label 'Lee 2020'; openbiodiv:rcc5fromRegion species:Icterus_bullockii_1995"
    )
    assert rdf.objects("/statement/2", "openbiodiv:rcc5RelationType") == {"2#relation"}
    assert rdf.objects("/statement/2#relation", "sec:alternative") == {
        "Equals_OST",
        "ProperPart_OST",
        "InverseProperPart_OST",
        "PartiallyOverlaps_OST",
    }
    assert len(rdf.objects("/statement/3#from", "sec:unites")) == 2
    shapes = rdflib.Graph().parse(settings.ONTOLOGY_FOLDER / "shapes.ttl", publicID=f"{settings.BASE_URL}/")
    assert validate(rdf.graph, shacl_graph=shapes)[0]
    assert asked(client, "Icterus", "Icterus") == ["="]
    assert asked(client, "Bubo", "Bubo", f"{SIDES}&reading=ostensive") == ["{=, >, <, ><}"]
    assert "Icterus bullockii sec. main is included in Icterus galbula sec. other" in words(
        client.get(taxon("Icterus bullockii").path)
    )
    assert look_at(relate("Bubo", "intersects", "Bubo sec. other", reading="OST")).changes_nothing

    approve(row("", "retract", "/statement/2 | /statement/3", note="Misread."))
    assert not Rdf().ask("?s a sec:RCC5Disjunction")
    assert {
        client.get(path).status_code for path in ("/statement/2", "/statement/2.ttl", "/api/v1/statements/2/")
    } == {410}
    assert faults() == []


def test_faulty_rows_are_named(rivals):
    examination = look_at(
        relate("Bubo", "resembles", "Bubo sec. other"),
        relate("Bubo", "equals", "Strix sec. other"),
        relate("Bubo", "equals", "Bubo sec. nowhere"),
        relate("Bubo", "equals", "Bubo"),
        relate("Bubo", "equals", "Bubo sec. other", reading="loose"),
        relate("Bubo", "equals", ""),
        relate("Bubo", "equals", "Bubo sec. other 1700"),
        relate("Bubo", "equals", "Bubo sec. other", source=""),
    )
    assert [code for _, _, code in errors(examination)] == [
        *(
            "invalid-value",
            "unknown-name",
            "unknown-name",
            "invalid-value",
            "invalid-value",
            "wrong-arity",
            "unknown-name",
            "missing-value",
        )
    ]
    assert errors(examination)[0][:2] == (2, "relation")


def test_an_event_is_not_retracted_from_under_a_statement(rivals):
    approve(create("2010", "Strix", rank="genus"))
    event = taxon("Strix").lifespan.operation.event.path
    approve(relate("Strix", "disjoint", "Bubo sec. other"))
    assert errors(look_at(row("", "retract", event, note="No."))) == [(2, "before", "has-dependents")]
    approve(row("", "retract", f"{event} | /statement/1", note="No."))
    assert faults() == []


def test_the_review_shows_what_would_make_an_alignment_inconsistent(rivals, client, editor):
    approve(
        relate("Bubo scandiacus", "=", "Nyctea scandiaca sec. other"),
        relate("Icterus", "=", "Icterus sec. other"),
    )
    client.force_login(editor)
    page = words(client.get(propose(relate("Icterus galbula", "=", "Nyctea sec. other")).get_absolute_url()))
    assert "inconsistent" not in page  # Two roots may overlap.
    proposal = propose(relate("Bubo virginianus", "includes", "Nyctea sec. other"))
    page = words(client.get(proposal.get_absolute_url()))
    assert "would become inconsistent" in page
    assert "Bubo virginianus sec. main includes Nyctea sec. other (row 2)" in page
    assert "Bubo scandiacus sec. main equals Nyctea scandiaca sec. other (statement 1)" in page
    assert "Icterus sec. main equals" not in page
    assert "inconsistent-alignment" in client.get(f"/api/v1/proposals/{proposal.pk}/review/").text

    approve(
        relate("Bubo", "!", "Icterus sec. other"),
        relate("Icterus bullockii", "<", "Icterus galbula sec. other"),
    )
    moved = propose(row("2021", "replace", "Icterus bullockii", "Bubo bullockii", parent="Bubo"))
    assert "Bubo bullockii sec. main is included in Icterus galbula sec. other" in words(
        client.get(moved.get_absolute_url())
    )
    approve_proposal(moved, operator_account())
    assert "Inconsistent. These cannot all hold" in words(client.get(f"/align/{SIDES}"))


def test_one_classification_on_two_dates(birds, client):
    sides = "?left=main&left_date=1980&right=main"
    assert asked(client, "Icterus galbula", "Icterus galbula", sides) == [">"]
    assert asked(client, "Icterus", "Icterus", sides) == ["="]
    assert asked(client, "Nyctea", "Bubo", sides) == ["<"]
    page = words(client.get(f"/align/{sides}&kind=name"))
    assert "Nyctea scandiaca equals Bubo scandiacus" in page
    assert "Icterus galbula includes Icterus bullockii" in page
    approve(relate("Icterus bullockii sec. main 1950", "equals", "Icterus bullockii"))
    assert asked(client, "Icterus galbula", "Icterus galbula", "?left=main&left_date=1950&right=main") == [
        "="
    ]


def test_a_first_alignment_is_suggested(rivals, client, taxonomist):
    client.force_login(taxonomist)
    assert "only their names are compared" in words(client.get(f"/align/{SIDES}"))
    client.post(f"/align/suggest{SIDES}", {"source": "Tamsin 2026"})
    submit_proposal(proposal := Proposal.objects.latest("pk"), taxonomist)
    approve_proposal(proposal, operator_account())
    assert asked(client, "Icterus galbula", "Icterus galbula") == ["<"]
    assert asked(client, "Bubo scandiacus", "Nyctea scandiaca") == ["="]
    assert asked(client, "Bubo", "Bubo") == [">"]
    assert "suggest nothing" in words(client.post(f"/align/suggest{SIDES}", {"source": "Tamsin 2026"}))


def test_the_form(rivals, client, taxonomist):
    client.force_login(taxonomist)
    typed = {
        "before": "Bubo",
        "property": ["includes", "overlaps"],
        "after": "Strix",
        "reading": "intensional",
    }
    page = words(client.post(f"/align/relate{SIDES}", typed))
    assert ("needs its source" in page, "No approved taxon “Strix”" in page) == (True, True)
    client.post(f"/align/relate{SIDES}", typed | {"after": "Bubo", "source": "Lee 2020"})
    approve_proposal(Proposal.objects.latest("pk"), operator_account())
    assert Statement.objects.get().relations == "> ><"


def test_an_alignment_comes_from_euler_and_goes_back(home, client, tmp_path):
    (tmp_path / "in.txt").write_text(EULER)
    call_command("import", tmp_path / "in.txt", "--approve", "--classification", "2005", "--against", "1993")
    call_command(
        "export",
        "--format=euler",
        "--classification=2005",
        "--against=1993",
        "--output",
        tmp_path / "out.txt",
    )
    written = (tmp_path / "out.txt").read_text()
    assert written == client.get("/align/euler.txt?left=2005&right=1993").text
    assert reasoned(written) == reasoned(EULER)
    assert read_euler(written).uncovered == {"2005.Aus"}
    call_command("import", tmp_path / "out.txt", "--source", "in.txt")
    assert Proposal.objects.count() == 3
    assert faults() == []


def test_an_uploaded_alignment_waits_for_its_trees(home, client, editor):
    client.force_login(editor)
    faulty = {"file": SimpleUploadedFile("a.txt", f"{EULER}[what]".encode()), "reading": "ostensive"}
    assert "Line 8" in words(client.post("/align/import", faulty))
    client.post(
        "/align/import", {"file": SimpleUploadedFile("a.txt", EULER.encode()), "reading": "ostensive"}
    )
    *trees, statements = Proposal.objects.order_by("pk")
    for tree in trees:
        approve_proposal(tree, operator_account())
    submit_proposal(statements, editor)
    approve_proposal(statements, operator_account())
    assert asked(client, "Aus", "Aus", "?left=Groves-2005&right=Groves-1993&reading=ostensive") == [">"]


def test_a_long_run_is_a_job_with_a_time_limit(rivals, client, monkeypatch, settings):
    monkeypatch.setattr(survey, "MOST_CONCEPTS_AT_ONCE", 3)
    for seconds, address, shown in (
        (60, "left_date=1980", "Consistent."),
        (1e-9, "left_date=1981", "did not finish within"),
    ):
        settings.REASONER_SECONDS, path = seconds, f"/align/?left=main&right=main&{address}"
        assert "The reasoner is at work" in words(client.get(path))
        assert client.get(path.replace("/align/", "/api/v1/alignment/")).status_code == 202
        run_job(Job.objects.get(kind="reason", state="pending").pk)
        assert shown in words(client.get(path))


@pytest.mark.parametrize("seed", [4, 11])
def test_a_history_never_contradicts_itself(home, seed):
    history = History(seed, length=55)
    approve(*(cells for _, cells, _ in history.events))
    days = sorted({day.isoformat() for day in Event.objects.values_list("day", flat=True)})[::6]
    implied = 0
    for first, second in itertools.permutations(days, 2):
        _, problem = survey.SurveyRequest("main", first, "main", second).aligned()
        implied += len(problem.statements)
        assert Reasoner(problem).is_consistent(), Reasoner(problem).conflict()
    assert implied > 100


def test_a_statement_still_counts_after_a_merger(rivals, client):
    approve(relate("Bubo virginianus", "=", "Bubo virginianus sec. other"))
    approve(row("2021", "merge", "Bubo virginianus | Bubo scandiacus", "Bubo virginianus"))
    assert asked(client, "Bubo virginianus", "Bubo virginianus") == [">"]


def test_labels_survive_and_differing_trees_are_reported(home, tmp_path, capsys):
    for text in (
        EULER.replace("x_1", "Aus_Albus"),
        EULER.replace("x_1 nc)", "x_1 nc)\n(Bus Bus_major)").replace("x_1", "Aus_Albus"),
    ):
        (tmp_path / "in.txt").write_text(text)
        call_command("import", tmp_path / "in.txt", "--approve")
    assert Statement.objects.count() == 3
    assert "are missing or lie elsewhere: Bus major" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("made_in", "needed"), [("main", {"main"}), ("other", {"other"}), ("third", {"main", "other"})]
)
def test_a_retraction_needs_the_editors_that_the_statement_needed(rivals, made_in, needed):
    approve(create("2000", "Aus"), slug="third")
    approve(relate("Bubo sec. main", "=", "Bubo sec. other"), slug=made_in)
    for slug in ("main", "other", "third"):
        plan = look_at(row("", "retract", "/statement/1", note="No."), slug=slug).plan
        assert {classification.slug for classification in by_classification(scopes_of(plan))} == needed
