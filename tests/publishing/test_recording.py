"""These tests take articles through review into the record, and check what follows for names."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from curation.actions.deciding import approve_proposal, leave_out_rows
from curation.actions.proposing import submit_proposal
from curation.models import Proposal
from exports.actions import publish
from ledger.actions import operator_account
from ledger.errors import NotAllowed
from publishing.models import Agent, Article, Institution, Journal, Part
from taxonomy.models import Name, NameUsage
from tests.exports.consuming import latest, patched
from tests.exports.test_dataset import violations
from tests.publishing.writing import INVENTED, author, goldengate, name, taxonx, taxpub, treatment
from tests.support import (
    Rdf,
    approve,
    codes,
    create,
    errors,
    faults,
    look_at,
    propose,
    row,
    synonyms,
    taxon,
    tree,
    words,
)

pytestmark = pytest.mark.usefixtures("home")
ORCID = "0000-0002-1825-0097"


def retract(record):
    approve(row("", "retract", record.path, note="A slip"))


def treatments():
    return list(Part.objects.filter(kind="treatment").order_by("pk").values_list("title", flat=True))


class TestOneRecord:
    def test_treatments_join_their_article_in_any_schema_and_order(self, client):
        whole = taxpub(
            treatment("Aus bus"), treatment("Aus cus"), treatment("Aus dus"), f"<p>{name('Aus')}</p>"
        )
        files = [goldengate("bus"), goldengate("eus"), taxonx("cus", doi=""), whole]
        for text in files:
            approve(text)
        assert [look_at(text).changes_nothing for text in (*files, taxonx("dus"))] == [True] * 5
        assert treatments() == ["Aus bus", "Aus eus", "Aus cus", "Aus dus"]
        assert [model.objects.count() for model in (Article, Journal, Agent, Institution)] == [1] * 4
        assert Part.objects.filter(kind="figure").count() == 1
        assert str(Institution.objects.get()) == "The Museum (MUS)"
        assert faults() == []
        assert patched(client, (), 0) == latest(client)
        assert violations(Rdf().graph) == ""

    def test_two_treatments_of_one_name_stay_two(self):
        approve(goldengate("bus", number="A"))
        approve(goldengate("bus", number="B"))
        assert treatments() == ["Aus bus"] * 2

    def test_pending_files_of_one_article_do_not_overtake_each_other(self, editor, taxonomist):
        for proposal in [propose(goldengate(epithet), author=taxonomist) for epithet in ("bus", "cus")]:
            approve_proposal(proposal, editor)
        assert Article.objects.get().parts.filter(kind="treatment").count() == 2

    def test_names_are_shared_with_checklists_and_homonyms_kept_apart(self, birds):
        before = Name.objects.count()
        approve(
            taxpub(treatment("Bubo", "Duméril, 1805"), f"<p>{name('Nyctea scandiaca')} {name('Bubo')}</p>")
        )
        approve(taxpub(treatment("Nyctea scandiaca", "(L., 1758)"), year=2011))
        assert Name.objects.count() == before
        approve(taxpub(treatment("Bubo", "Rambur, 1842"), year=2012))
        assert sorted(map(str, Name.objects.filter(key="bubo"))) == ["Bubo", "Bubo Rambur, 1842"]

    def test_a_corrected_name_takes_over_the_usages_of_its_new_spelling(self, client, birds):
        approve(taxpub(treatment("Icterus bullocki", cited=[("Aus bus", "syn. n.")])))
        publish()
        approve(row("", "correct-name", "/name/Icterus_bullockii", "Icterus bullocki"))
        assert Rdf().objects("/name/Aus_bus", "openbiodiv:replacementName") == {"Icterus_bullockii"}
        assert faults() == []

    @pytest.mark.parametrize(
        ("second", "is_one", "is_suggested"),
        [
            ([author("A.", "Lee-Ito", orcid=ORCID)], True, False),
            ([author("Ann", "Lee", "Museum of Lima, Peru")], True, False),
            ([author("Ann", "Lee"), author("Ken", "Ito")], True, False),
            ([author("Ann", "Lee", "University of Oslo")], False, True),
            ([author("A.", "Lee", "Museum of Lima")], False, True),
            ([author("Bo", "Lee", "Museum of Lima")], False, False),
            ([author("Ann", "Lee", "Museum of Lima", "0000-0001-5109-3700")], False, False),
        ],
    )
    def test_only_evidence_joins_people(self, client, editor, second, is_one, is_suggested):
        approve(taxpub(authors=[author("Ann", "Lee", "Museum of Lima", ORCID), author("Ken", "Ito")]))
        approve(taxpub(authors=second, year=2011))
        assert Agent.objects.get(orcid=ORCID).authorships.count() == 1 + is_one
        client.force_login(editor)
        assert ("Propose as one person" in words(client.get("/authors/alike"))) == is_suggested

    def test_an_editor_merges_separates_and_tells_apart(self, client, editor):
        for year in (2010, 2011):
            approve(taxpub(year=year))
        first, second = Agent.objects.order_by("pk")
        client.force_login(editor)

        def creators_after(action, *agents):
            client.post("/authors/alike", {"action": action, "agent": [agent.pk for agent in agents]})
            for waiting in Proposal.objects.filter(state="submitted"):
                approve_proposal(waiting, operator_account())
            assert faults() == []
            rdf = Rdf()
            return len(set(rdf.graph.objects(None, rdf.node("dct:creator"))))

        assert creators_after("merge", first, second) == 1
        assert "Work of 2010" in words(client.get(second.path))
        assert creators_after("separate", second) == creators_after("distinct", first, second) == 2
        assert "nobody to decide on" in words(client.get("/authors/alike"))
        approve(create("2011", "Aus", performed_by=second.label))
        assert second.credits.count() == 1
        assert "Ann Lee" in words(client.get("/authors/?q=lea+anne"))


def test_the_queries_do_not_grow_with_the_names():
    def queries(year, count):
        epithets = [
            f"{first}{vowel}{last}us"
            for first in "bdklmnprst"
            for vowel in ("a", "e", "i", "o", "u", "ae")
            for last in "bdklmnprst"
        ]
        body = [
            treatment(
                f"Aus{'abc'[year % 3]} {epithet}",
                "Lee",
                "sp. n.",
                [(f"Bus {epithet}{'xyz'[year % 3]}", "syn. n.")],
            )
            for epithet in epithets[:count]
        ]
        with CaptureQueriesContext(connection) as captured:
            approve(taxpub(*body, year=year))
        return sum("ANALYZE" not in query["sql"] and "reltuples" not in query["sql"] for query in captured)

    queries(2000, 1)
    assert queries(2001, 3) == queries(2002, 300)


class TestRules:
    def status(self, text):
        return Rdf().objects(f"/name/{text}", "dwciri:taxonomicStatus")

    def test_a_replacement_name_replaces_the_cited_names_of_its_rank(self):
        cited = [("Bus bus", f"Lee, 1900, type of {name('Dus dus')}"), ("Bus", "Lee, 1900")]
        approve(taxpub(treatment("Aus bus", "(Lee, 1900)", "comb. n.", cited)))
        rdf = Rdf()
        assert {
            (replaced.rpartition("/")[2], replacement.rpartition("/")[2])
            for replaced, replacement in rdf.graph[: rdf.node("openbiodiv:replacementName")]
        } == {("Bus_bus", "Aus_bus")}
        assert rdf.objects("/name/Dus_dus", "openbiodiv:relatedName") == {"Aus_bus", "Bus_bus", "Bus"}

    def test_availability_goes_by_date_and_not_by_the_order_of_entry(self, client):
        approve(taxpub(treatment("Aus cus", status="stat. rev."), year=2015))
        approve(taxpub(treatment("Aus bus", cited=[("Aus cus", "Lee 1900: 3. New synonym.")]), year=2010))
        assert self.status("Aus_cus") == {"AvailableName"}
        assert "Valid, by the articles on record. It is taken up again in Lee 2015" in words(
            client.get("/name/Aus_cus")
        )
        retract(Article.objects.get(date="2015-03-02"))
        assert self.status("Aus_cus") == {"UnavailableName"}
        page = words(client.get("/name/Aus_cus"))
        assert "Not valid, by the articles on record. Use Aus bus." in page
        assert "in Lee 2010 (“New synonym.”)" in page
        assert faults() == []

    def test_a_conserved_name_is_never_unavailable(self):
        approve(taxpub(f"<p>{name('Aus')} Lee, nom. cons.</p>"))
        approve(taxpub(treatment("Bus", cited=[("Aus", "syn. n.")]), year=2020))
        assert self.status("Aus") == {"AvailableName", "ConservedName"}

    def test_a_chain_leads_to_its_end_and_a_loop_settles_nothing(self, client):
        for year, old, new in ((2001, "Aus", "Bus"), (2002, "Bus", "Cus")):
            approve(taxpub(treatment(f"{new} dus", status="comb. n.", cited=[(f"{old} dus", "")]), year=year))
        assert "Not valid, by the articles on record. Use Cus dus." in words(client.get("/name/Aus_dus"))
        approve(taxpub(treatment("Aus dus", status="comb. rev.", cited=[("Cus dus", "")]), year=2003))
        page = words(client.get("/name/Bus_dus"))
        assert "Valid, by" in page
        assert "form a loop" in page

    def test_names_with_one_registration_are_the_same(self):
        for year, spelling in ((2001, "Aus bus"), (2002, "Aus buss")):
            approve(taxpub(treatment(spelling, registered="urn:lsid:ipni.org:names:1-1"), year=year))
            publish()
        assert Rdf().objects("/name/Aus_bus", "owl:sameAs") == {"Aus_buss", "1-1"}
        retract(Article.objects.latest("pk"))
        assert faults() == []

    def test_a_status_that_is_not_understood_is_kept_and_flagged(self):
        assert codes(approve(taxpub(treatment("Aus bus", status="xyz.")))) == ["unknown-status"]
        assert Rdf().ask(
            "?usage dwc:taxonomicStatus 'xyz.' FILTER NOT EXISTS { ?usage dwciri:taxonomicStatus [] }"
        )


class TestWorkflow:
    def test_nothing_shows_until_it_is_approved_and_a_treatment_can_be_left_out(self, client, person):
        editor = person("editor", "editor")
        proposal = propose(INVENTED, author=person("author", "contributor", "Bubo"))
        assert "Exemplia" not in words(client.get("/articles/")) + words(client.get("/search?q=Exempl"))
        with pytest.raises(NotAllowed):
            approve_proposal(proposal, person("other", "editor", "Bubo"))
        leave_out_rows(proposal, editor, [3])
        approve_proposal(proposal, editor)
        assert treatments() == ["Exemplia ficta"]
        approve(INVENTED)
        assert treatments() == ["Exemplia ficta", "Exemplia commenticia"]

    def test_a_retracted_treatment_is_gone_and_can_come_again(self, client):
        approve(INVENTED)
        publish()
        gone = Part.objects.get(title="Exemplia commenticia")
        usage = NameUsage.objects.get(name__key="fabulosia simulata")
        assert errors(look_at(row("", "retract", gone.path))) == [(2, "note", "missing-value")]
        retract(gone)
        for path in (gone.path, usage.path, "/name/Fabulosia_simulata"):
            for response in (client.get(path), client.get(f"{path}.ttl")):
                assert (response.status_code, "A slip" in response.text) == (410, True), path
        assert not Rdf().ask("[] openbiodiv:replacementName []")
        approve(INVENTED)
        assert Rdf().ask("[] openbiodiv:replacementName []")
        assert faults() == []
        assert patched(client, (), 0) == latest(client)

    def test_a_usage_by_form(self, client, taxonomist, editor):
        client.force_login(taxonomist)
        typed = {
            "classification": "main",
            "name": "Aus cus Ito, 1900",
            "status": "syn. nov.",
            "under": "Aus bus",
        }
        assert "The date is missing" in words(client.post("/usages/new", typed))
        typed |= {"title": "A book", "authors": "Lee, Ann", "date": "1950", "page": "12"}
        client.post("/usages/new", typed)
        approve_proposal(Proposal.objects.get(), editor)
        assert "Use Aus bus." in words(client.get("/name/Aus_cus"))
        assert "already on record" in words(client.post("/usages/new", typed))
        assert violations(Rdf().graph) == ""
        part = Part.objects.get(kind="nomenclature").path
        assert f"?record={part}" in client.get(Article.objects.get().path).text
        client.post(f"/propose/retract/?record={part}", {"before": part, "note": "Misread", "submit": ""})
        approve_proposal(Proposal.objects.latest("pk"), editor)
        assert client.get("/name/Aus_cus").status_code == 410


class TestFollowing:
    def follow(self, client, taxonomist, editor):
        client.force_login(taxonomist)
        article = Article.objects.latest("pk")
        draft = client.post(
            "/api/v1/proposals/from-article/", {"article": article.doi}, "application/json"
        ).json()
        proposal = Proposal.objects.get(pk=draft["id"])
        assert proposal.state == "draft"
        submit_proposal(proposal, taxonomist)
        approve_proposal(proposal, editor)
        assert "already follows" in words(client.post(f"{article.path}/follow", follow=True))
        return proposal.revision.events.get(is_listing=False)

    @pytest.mark.parametrize(("listed", "dated"), [("2000", "2024-04-01"), ("2025", "today")])
    def test_its_acts_become_operations(self, client, taxonomist, editor, listed, dated):
        lines = [f"Saturniidae,Fabulosia {epithet}" for epithet in ("commenticia", "simulata", "alia")]
        approve("\n".join(["family,scientificName", *lines]), date=listed)
        approve(INVENTED)
        event = self.follow(client, taxonomist, editor)
        assert event.date == dated.replace("today", str(timezone.localdate()))
        assert tree() == {
            "Saturniidae": "",
            **dict.fromkeys(["Fabulosia", "Exemplia"], "Saturniidae"),
            **dict.fromkeys(["Exemplia ficta", "Exemplia commenticia"], "Exemplia"),
            "Fabulosia alia": "Fabulosia",
        }
        assert synonyms() == {
            (f"Fabulosia {epithet}", "Exemplia commenticia") for epithet in ("commenticia", "simulata")
        }
        assert event.sources.get().reference == Article.objects.get().reference
        assert str(event.agents.get(part="performer").agent) == "Secundum"
        page = words(client.get(taxon("Exemplia ficta").path))
        assert "Treatments Exemplia ficta sec. Secundum 2024" in page
        assert "Holotype IMAG 1" in page

    @pytest.mark.parametrize(
        ("status", "cited", "operation", "after"),
        [
            ("nom. nov.", [("Aus bus", "Lee, 1900 (preoccupied)")], "replace", {"Aus cus", "Aus dus"}),
            ("comb. n.", [("Zus dus", "Lee, 1900")], "create", {"Aus bus", "Aus cus", "Aus dus"}),
            ("", [("Aus bus", "syn. n."), ("Aus cus", "as a synonym")], "replace", {"Aus cus", "Aus dus"}),
        ],
    )
    def test_each_kind(self, client, taxonomist, editor, status, cited, operation, after):
        approve("Name\nAus bus\nAus cus", date="2000")
        approve(taxpub(treatment("Aus dus", "Ito, 1890", status, cited)))
        assert self.follow(client, taxonomist, editor).operations.earliest("position").type == operation
        assert set(tree()) == {"Aus", *after}
        assert (cited[0][0], "Aus dus") in synonyms()
