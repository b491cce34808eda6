"""Words for the identifiers in a draft, so that a taxonomist need not see them."""

from collections.abc import Iterable

from publishing.models import Reference
from taxonomy.history.statements import sentences, statements_in
from taxonomy.identifiers import record_meant_by
from taxonomy.models import Articulation, Concept, Event, Name
from taxonomy.planning.literature.articles import withdrawable_at


def labels_of(texts: Iterable[str]) -> dict[str, str]:
    """For those of the texts that are paths."""
    paths = {text for text in texts if text.startswith("/")}
    events, references, statements = (
        [pk for path in paths if (pk := record_meant_by(kind, path))]
        for kind in ("event", "reference", "statement")
    )
    return (
        {one.path: one.name.label for one in Concept.everything.filter(path__in=paths).select_related("name")}
        | {one.path: one.label for one in Name.objects.filter(path__in=paths)}
        | {one.path: f"{one} ({one.date})" for one in Event.everything.filter(pk__in=events)}
        | {one.path: one.citation for one in Reference.objects.filter(pk__in=references)}
        | {
            statement.path: sentence
            for statement, sentence in sentences(
                statements_in(Articulation.objects.filter(pk__in=statements))
            )
        }
        | {path: str(record) for path in paths if (record := withdrawable_at(path))}
    )
