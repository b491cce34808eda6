"""These tests import the real articles, and ask them the questions of OpenBiodiv's paper."""

import csv
import io
import json
import re

import pytest
import rdflib
from django.conf import settings
from django.core.management import CommandError, call_command

from curation.drafters.articles import submission_from
from exports.publication.checkpoints import leased_checkpoint
from exports.rdf.terms import prefixes
from exports.sparql.questions import QUESTIONS
from publishing.models import Article
from taxonomy.parts.operations import Operations
from taxonomy.planning import plan_draft
from taxonomy.queries.classifications import existing
from tests.exports.test_dataset import violations
from tests.real_files import real_data
from tests.support import Rdf, approve, faults, words

# The published ontology lacks these terms. The statuses are from the RDF guide.
UNPUBLISHED = {
    *(
        *(
            f"{relation}_{reading}"
            for relation in ("Equals", "ProperPart", "InverseProperPart", "PartiallyOverlaps", "Disjoint")
            for reading in ("INT", "OST")
        ),
        "rcc5AccordingTo",
        "KeywordGroup",
        "GRSciCollInstitution",
        "affiliation",
        "TaxonomicUncertainty",
        "ReplacementName",
    ),
    *(
        "UnavailableName",
        "AvailableName",
        "ConservedName",
        "TypeSpeciesDesignation",
        "TypeSpecimenDesignation",
        "NewOccurrenceRecord",
    ),
}


def papers_query(table, *changes):
    """Return the query in a table of the paper, with each (old, new) of `changes` replaced.

    Its prefixes are dropped so that ours apply, since the paper mistypes some.
    """
    text = real_data("../papers/openbiodiv-infrastructure.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```\n(.*?)```", text.partition(f"\nTable {table}.\n")[2], re.DOTALL)
    query = re.sub(r"PREFIX \w*: <[^>]*>", "", "".join(blocks[: 1 + (table == 22)]))
    for old, new in changes:
        assert old in query, (table, old)
        query = query.replace(old, new)
    return query


@pytest.mark.slow
def test_every_article_and_the_papers_questions(home, client, capsys):
    with pytest.raises(CommandError, match=r"from malformed/[^ ]*$"):
        call_command("import", real_data("articles"), "--approve", "--json")
    assert [
        finding["line"]
        for finding in json.loads(capsys.readouterr().out)["findings"]
        if finding["severity"] == "error"
    ] == [835]
    approve("family,scientificName\nGnaphosidae,Heser nilicola", date="2020", slug="backbone")
    assert faults() == []
    with leased_checkpoint() as checkpoint:
        store = checkpoint.open()

        def ask(query):
            known = prefixes() | {"dcterms": prefixes()["dct"], "pkms": prefixes()["pkm"]}
            answer = store.query(query, prefixes=known, use_default_graph_as_union=True)
            return (
                [tuple(term and term.value for term in row) for row in answer]
                if hasattr(answer, "variables")
                else bool(answer)
            )

        assert_expected_counts(ask)
        assert_papers_answers(ask)
    assert_ready_made_answers(client)
    assert "Use Harmonia manillana" in words(client.get("/name/Leis_dunlopi"))
    for article in Article.objects.filter(doi__regex=r"e10095|e8150|e8030|6499|9641|2206|1375"):
        plan = plan_draft(submission_from(article, existing("main")).draft, existing("main"))
        assert plan.errors == []
        if "e10095" in article.doi:
            (event,) = (event for event in plan.part(Operations).events if not event.is_listing)
            assert (event.operations[0].type.word, str(event.operations[0].after[0])) == (
                "create",
                "Heser stoevi Deltshev, 2016",
            )


def assert_expected_counts(ask):
    with real_data("articles/expected.tsv").open(encoding="utf-8") as table:
        expected = [article for article in csv.DictReader(table, delimiter="\t") if article["treatments"]]
    patterns = {
        "treatments": "po:contains ?one . ?one a openbiodiv:Treatment",
        "figures": "po:contains ?one . ?one a doco:Figure",
        "references": "po:contains ?one . ?one a deo:BibliographicReference",
        "authors": "frbr:realizationOf/dct:creator ?one . ?one a foaf:Person",
        "taxon_names": "po:contains ?one . ?one pkm:mentions []",
    }
    for column, pattern in patterns.items():
        counts = dict(
            ask(
                f"SELECT ?doi (COUNT(?one) AS ?n) {{ ?work {pattern} "
                f"OPTIONAL {{ ?work prism:doi ?doi }} ?work dc:title [] }} GROUP BY ?doi"
            )
        )
        assert {article["doi"]: int(counts.get(article["doi"] or None, 0)) for article in expected} == {
            article["doi"]: int(article[column]) for article in expected
        }


def assert_papers_answers(ask):
    def link(old, kind, new):
        return ask(f"ASK {{ [] rdfs:label '{old}' ; openbiodiv:{kind}/rdfs:label '{new}' }}")

    assert link("Leis dunlopi", "replacementName", "Harmonia manillana")
    assert link("Caria manillana", "relatedName", "Harmonia manillana")
    assert not link("Caria manillana", "replacementName", "Harmonia manillana")
    renamed = ("AS ?name)", "AS ?sample)"), ("as ?name)", "AS ?sample)")
    assert len(ask(papers_query(8))) == 100
    assert ("Guanyang Zhang", "1") in ask(papers_query(9, renamed[0]))
    assert ask(papers_query(10, renamed[1]))[0][0] in ("Zelus", "Reduviidae")
    assert dict(ask(papers_query(11)))["Casuarinicola australis"] == "13"
    assert ("Heser stoevi", "1") in ask(papers_query(12))
    assert ask(papers_query(13, renamed[0]))[0][0].startswith("Zelus")
    assert len(ask(papers_query(14, ("?a fabio", "?a a fabio"), ("mycokeys.1.1966", "BDJ.4.e8030")))) == 14
    discoveries = ask(
        papers_query(15, ("Curculionidae", "Gnaphosidae"), ("SELECT *", "SELECT DISTINCT ?verbatim ?date"))
    )
    assert ("Heser stoevi", "2016-08-31") in discoveries
    assert [ask(papers_query(17, ("Pentatomidae", name))) for name in ("Leis dunlopi", "Zelus")] == [
        True,
        False,
    ]
    unavailable = [
        ask(papers_query(18, ("Messerschmidia incana G. Mey. 1818", name)))
        for name in ("Leis dunlopi", "Zelus")
    ]
    assert unavailable == [True, False]
    assert (
        "10.3897/BDJ.4.e8150"
        in ask(papers_query(19, ("?\narticles", "?articles"), ('"MNRJ"', '"AMNH"')))[0][3]
    )
    assert ("Zelus aithaleos", "J. C. Pallister") in {solution[:2] for solution in ask(papers_query(20))}
    assert "Reduviidae" in {
        solution[0] for solution in ask(papers_query(21, ("as ?treatment)", "AS ?count)")))
    }
    holotypes = ask(papers_query(22, ("?label.\n}\n", "?label.\n")))
    assert {solution[4] for solution in holotypes} >= {
        "Erythromelana jimmychevezi",
        "Erythromelana glenriverai",
    }


def assert_ready_made_answers(client):
    answers = {}
    for slug, question in QUESTIONS.items():
        given = {question.blank.key: question.blank.example} if question.blank else {}
        response = client.get(f"/questions/{slug}", given | {"format": "csv", "rows": 1000})
        answers[question.table] = list(csv.reader(io.StringIO(response.getvalue().decode())))[1:]
        assert (response.status_code, bool(answers[question.table])) == (200, True), slug
    assert set(answers) == set(range(8, 23)) - {16}
    assert len(answers[14]) == 14
    assert len(answers[15]) == 24
    assert answers[17][0][1:3] == ["Harmonia manillana (Mulsant, 1866)", "false"]
    assert answers[18][0][1:3] == ["UnavailableName", "2016-03-25"]
    assert ["Zelus aithaleos", "J. C. Pallister"] in [solution[:2] for solution in answers[20]]


def test_the_shapes_and_the_published_ontology(home):
    for file in (
        "taxpub/10.3897_BDJ.4.e8030.xml",
        "taxonx/161D87D18D2FFFDF49ECBC65FDBC5DB6.xml",
        "goldengate/03BE879CFFE2FFFDFE66FD3B41B8FAB2.xml",
    ):
        approve(real_data(f"articles/{file}").read_bytes())
    assert violations(Rdf().graph) == ""
    published = rdflib.Graph().parse(real_data("ontologies/openbiodiv-ontology-latest.ttl"))
    ours = rdflib.Graph().parse(settings.ONTOLOGY_FOLDER / "openbiodiv.ttl")
    known, used = (
        {subject.rpartition("/")[2] for subject in graph.subjects() if "openbiodiv.net" in subject}
        for graph in (published, ours)
    )
    assert used - known == UNPUBLISHED
    manual = (settings.ONTOLOGY_FOLDER.parent / "docs" / "articles.md").read_text(encoding="utf-8")
    assert [term for term in UNPUBLISHED if f"`{term}`" not in manual] == []
