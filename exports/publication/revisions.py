"""Gives what is said in public of a revision: who made it, why and when."""

from collections.abc import Iterator

from django.conf import settings
from pyoxigraph import Triple

from exports.publication.patches import Patch
from exports.rdf.about import about, node
from ledger.actions import OPERATOR
from ledger.formats import change_sets
from ledger.models import Revision, User
from taxonomy.queries.history import amendments_of
from taxonomy.vocabulary.findings import listed

RECONSTRUCTED = "Made afterwards: it may hold changes of later revisions, which then lack them."


def public_name(user: User) -> str:
    """Return the name under which an account is published. A name that is an e-mail address is never published."""
    if user.username == OPERATOR:
        return "The operator of this installation"
    return f"Account {user.pk}" if "@" in str(user) else str(user)


def reason_of(revision: Revision) -> str:
    """Return the public reason for a revision, which must come from `recent_revisions`.

    Its events and amendments are preferred to its summary, since that is a proposal's title, which may be private.
    """
    reasons = [f"{event} ({event.date})" for event in revision.all_events]  # type: ignore[attr-defined]
    reasons += [
        ": ".join(filter(None, [str(amendment), amendment.reason])) for amendment in amendments_of(revision)
    ]
    return listed(reasons, most=10) or revision.summary


def heading_of(revision: Revision, patch: Patch) -> Iterator[Triple]:
    """Yield the triples that head a revision's change set. Its time runs from the approval to the publication."""
    yield from change_sets.heading(
        settings.BASE_URL + patch.path, patch.reason, (revision.created, patch.time)
    )
    operator = f"{patch.path}#operator"
    yield from about(
        patch.path,
        ("ch:operator", node(operator)),
        ("sec:revision", revision.pk),
        ("rdfs:comment", RECONSTRUCTED if patch.is_reconstructed else None),
        ("prov:wasRevisionOf", node(f"/changes/{revision.pk - 1}") if revision.pk > 1 else None),
        ("dct:hasFormat", node(f"{patch.path}.rdfp")),
        *(("dct:references", node(event.path)) for event in revision.all_events),  # type: ignore[attr-defined]
    )
    yield from about(operator, ("rdf:type", node("foaf:Agent")), ("foaf:name", public_name(revision.actor)))
