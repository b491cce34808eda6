"""A part that is added from outside is planned, reviewed, permission-checked, recorded and retracted."""

from dataclasses import replace

import pytest
from django.db import connection

from curation.actions.deciding import approve_proposal
from curation.models import Proposal
from ledger.actions import operator_account
from ledger.errors import NotAllowed, Refusal
from ledger.queries import touched_by
from publishing.models import Article, Retraction
from taxonomy.models import Concept, Event, Statement
from taxonomy.planning.part import PlanPart, nouns, register_part, unregister_part
from tests.publishing.writing import taxpub, treatment
from tests.support import approve, codes, create, errors, faults, look_at, propose, row, taxon, tree, words
from tests.taxonomy.pins import PIN, Pin, Pins


@pytest.fixture
def pins(birds):
    # SQLite's schema editor cannot be entered inside the test's transaction, so only its SQL is used.
    editor = connection.schema_editor()
    editor.deferred_sql = []
    with connection.cursor() as cursor:
        cursor.execute(editor.table_sql(Pin)[0])
    register_part(Pins)
    yield
    unregister_part(Pins)


def pin(name="Bubo", text="Seen <b>twice</b>"):
    return row("", "pin", taxon=name, note=text)


def decide(client, user, proposal):
    """Approve on the page, with the fingerprint that the page showed."""
    client.force_login(user)
    fingerprint = client.get(proposal.get_absolute_url()).context["fingerprint"]
    client.post(f"{proposal.get_absolute_url()}act", {"action": "approve", "fingerprint": fingerprint})
    proposal.refresh_from_db()
    return proposal.state


def test_without_the_part_its_word_is_unknown(birds):
    assert "unknown-operation" in codes(look_at(pin()))


@pytest.mark.usefixtures("pins")
class TestAPartFromOutside:
    def test_it_is_planned_with_its_own_findings_and_counts(self):
        assert errors(look_at(pin(), pin("Nessie"))) == [(3, "taxon", "unknown-name")]
        examination = look_at(pin(), *create("2010", "Strix"))
        assert (errors(examination), examination.plan.counts()) == ([], {"pin": 1, "create": 1})
        assert "pin" in nouns()
        assert not Pin.objects.exists()

    def test_it_is_shown_to_the_reviewer_and_afterwards(self, client, taxonomist, editor):
        proposal = propose(pin(), author=taxonomist)
        client.force_login(editor)
        page = client.get(proposal.get_absolute_url())
        assert "Pinned: Seen &lt;b&gt;twice" in page.text
        assert "1 pin" in words(page)
        assert "Pin a note" in words(page)
        assert decide(client, editor, proposal) == "approved"
        assert "Pinned: Seen &lt;b&gt;twice" in client.get(proposal.get_absolute_url()).text

    def test_an_approval_covers_just_what_was_shown(self):
        shown = look_at(pin(text="Harmless")).plan.fingerprint()
        with pytest.raises(Refusal, match="no longer those that were shown"):
            approve_proposal(propose(pin(text="Rude")), operator_account(), fingerprint=shown)

    def test_only_its_clades_people_propose_and_approve_it(self, client, person):
        with pytest.raises(NotAllowed, match="outside the clades"):
            propose(pin(), author=person("orioles", "contributor", "Icterus"))
        both = propose(pin(), row("2010", "end", "Icterus bullockii"), author=person("all", "contributor"))
        assert decide(client, person("oriole-editor", "editor", "Icterus"), both) == "submitted"
        assert not Pin.objects.exists()
        assert decide(client, person("owl-editor", "editor", "Bubo"), both) == "approved"

    def test_it_is_recorded_in_a_revision(self):
        revision = approve_proposal(propose(pin()), operator_account())
        assert list(Pin.objects.values_list("concept", "revision")) == [(taxon("Bubo").pk, revision.pk)]
        assert list(touched_by(revision.pk, Concept)) == [[taxon("Bubo").pk]]
        assert revision.summary == "Pins added: 1, retracted: 0"
        assert faults() == []

    def test_it_is_retracted_through_the_same_form_and_review(self, client, person):
        approve(pin(text="A rumour"))
        path = f"/pin/{Pin.objects.get().pk}"
        client.force_login(person("author", "contributor", "Bubo"))
        assert "A rumour" in words(client.get(f"/propose/retract/?record={path}"))
        client.post(f"/propose/retract/?record={path}", {"before": path, "note": "Untrue", "submit": "1"})
        proposal = Proposal.objects.latest("pk")
        assert proposal.counts == {"retract": 1}
        assert "A rumour is retracted. Untrue" in words(client.get(proposal.get_absolute_url()))
        assert (
            look_at(row("", "retract", path, note="Other words")).plan.fingerprint() != proposal.fingerprint
        )
        with pytest.raises(NotAllowed):
            approve_proposal(proposal, person("oriole-editor", "editor", "Icterus"))
        assert decide(client, person("owl-editor", "editor", "Bubo"), proposal) == "approved"
        assert not Pin.objects.exists()
        retraction = Pin.everything.get().retraction
        assert (retraction.path, retraction.reason, retraction.revision) == (
            path,
            "Untrue",
            proposal.revision,
        )
        assert errors(look_at(row("", "retract", path, note="Again"))) == [(2, "before", "unknown-id")]

    def test_a_part_that_names_no_scope_cannot_ride_on_another_parts_approval(
        self, client, person, monkeypatch
    ):
        monkeypatch.setattr(Pins, "scopes", lambda self: [])
        both = propose(pin(), row("2010", "end", "Icterus bullockii"), author=person("all", "contributor"))
        assert decide(client, person("oriole-editor", "editor", "Icterus"), both) == "submitted"
        assert decide(client, person("chief", "editor"), both) == "approved"

    def test_a_single_row_without_a_scope_cannot_ride_either(self, client, person, monkeypatch):
        scopes = Pins.scopes
        monkeypatch.setattr(Pins, "scopes", lambda self: scopes(self)[:1])
        with pytest.raises(NotAllowed, match="Row 3 lies outside"):
            propose(pin(), pin("Icterus"), author=person("owls", "contributor", "Bubo"))
        both = propose(pin(), pin("Icterus"), author=person("all", "contributor"))
        assert decide(client, person("owl-editor", "editor", "Bubo"), both) == "submitted"

    def test_a_part_that_counts_nothing_is_recorded_all_the_same(self, monkeypatch):
        monkeypatch.setattr(Pins, "counts", lambda self: {})
        approve(pin(), *create("2010", "Strix"))
        assert Pin.objects.count() == 1

    def test_it_keeps_its_concept_from_being_retracted_under_it(self):
        approve(create("2010", "Strix"))
        approve(pin("Strix"))
        paths = [Event.objects.latest("pk").path, Pin.objects.get().path]
        assert look_at(row("", "retract", paths[0], note="A slip")).plan.dependents == paths[1:]
        approve(row("", "retract", "|".join(paths), note="A slip"))

    def test_a_part_that_gives_no_digest_cannot_be_proposed(self, monkeypatch):
        monkeypatch.setattr(Pins, "digest", lambda self: [])
        with pytest.raises(ValueError, match="Pins has effects but no digest"):
            propose(pin())

    def test_two_parts_cannot_own_one_word_or_one_kind_of_record(self):
        with pytest.raises(ValueError, match="already owns pin"):
            register_part(type("MorePins", (Pins,), {"retractable": ()}))
        with pytest.raises(ValueError, match="already owns split"):
            register_part(
                type("Splitter", (Pins,), {"row_types": (replace(PIN, word="split"),), "retractable": ()})
            )
        with pytest.raises(ValueError, match="already owns event"):
            register_part(type("Rival", (Pins,), {"row_types": (), "retractable": ("event",)}))


@pytest.mark.parametrize("step", sorted(PlanPart.__abstractmethods__))
def test_a_part_that_forgets_a_step_is_refused(step):
    assert {"digest", "scopes", "record", "review", "plan_retractions"} <= PlanPart.__abstractmethods__
    steps = {name: vars(Pins)[name] for name in PlanPart.__abstractmethods__ - {step}}
    with pytest.raises(TypeError, match=f"lacks {step}"):
        register_part(type("Forgetful", (PlanPart,), steps | {"row_types": Pins.row_types}))


@pytest.mark.usefixtures("birds")
class TestOneWayToRetract:
    @pytest.fixture
    def records(self):
        approve(create("2010", "Strix"))
        approve(row("2011", "relate", "Bubo", "Icterus", property="excludes", source="Lee 2011"))
        approve(taxpub(treatment("Aus bus")))
        return [Event.objects.latest("pk"), Statement.objects.get(), Article.objects.get()]

    def test_one_row_retracts_records_of_every_kind(self, client, records):
        paths = [record.path for record in records]
        assert approve(row("", "retract", "|".join(paths), note="Slips")).plan.counts() == {"retract": 3}
        assert sorted(Retraction.objects.values_list("path", flat=True)) == sorted(paths)
        for record in records:
            assert type(record).everything.get(pk=record.pk).retraction.path == record.path
            page = client.get(record.path, headers={"Accept": "text/html"})
            assert (page.status_code, "Slips" in page.text) == (410, True)
        assert "Strix" not in tree()
        assert faults() == []

    def test_every_kind_needs_a_reason_and_takes_nothing_after(self, records):
        for record in records:
            assert errors(look_at(row("", "retract", record.path))) == [(2, "note", "missing-value")]
            assert errors(look_at(row("", "retract", record.path, "Bubo", note="x"))) == [
                (2, "after", "wrong-arity")
            ]

    def test_what_no_part_owns_is_named_with_what_can_be_retracted(self):
        (finding,) = look_at(row("", "retract", "/name/Bubo", note="x")).findings
        assert finding.code.slug == "unknown-id"
        assert all(example in finding.message for example in ("/event/1", "/article/1", "/statement/1"))
