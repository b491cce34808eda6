"""Finds or adds the agents and references that a revision credits."""

from collections.abc import Iterable

from django.db import models
from django.db.models import Q

from ledger.actions import announce_changes, touch
from ledger.database.batches import batches
from ledger.models import Revision
from publishing.citations import doi_in
from publishing.models import Agent, Reference, Retraction
from publishing.orcid import split_orcid
from publishing.queries import agents_pointed_at, digest_of, without_pointer


def use_again(revision: Revision, model: type[models.Model], keys: Iterable[int | None]) -> None:
    """Publish shared records again, since they may have gone with an undone revision. Call it before anything points at them."""
    if (known := set(filter(None, keys))) and Retraction.objects.filter(is_undoing=True).exists():
        announce_changes(revision, lambda: {model: known})
        touch(revision, model, known)


def record_agents(texts: Iterable[str], revision: Revision) -> dict[str, Agent]:
    """Return the agent for each text, and add those that are new.

    The same ORCID means the same agent, and so does the same name where there is no ORCID.
    """
    texts = list(texts)
    pointed = agents_pointed_at(texts)
    parts = {text: split_orcid(without_pointer(text)) for text in texts if text not in pointed}
    known: dict[str, Agent] = {}
    for batch in batches(parts.values()):
        by_name = Q(orcid="", namesake=0, name__in=[name for name, _ in batch])
        by_orcid = Q(orcid__in=[orcid for _, orcid in batch if orcid])
        known |= {agent.orcid or agent.name: agent for agent in Agent.objects.filter(by_name | by_orcid)}
    new = {
        orcid or name: Agent(name=name, orcid=orcid, revision=revision)
        for name, orcid in parts.values()
        if (orcid or name) not in known
    }
    credited = (*pointed.values(), *known.values())
    use_again(revision, Agent, (pk for agent in credited for pk in (agent.pk, agent.same_as_id)))
    touch(revision, Agent, (agent.pk for agent in Agent.objects.bulk_create(new.values())))
    known |= new
    return pointed | {text: known[orcid or name] for text, (name, orcid) in parts.items()}


def record_references(citations: dict[str, dict[str, str]], revision: Revision) -> dict[str, Reference]:
    """Return the reference for each citation, and add those that are new.

    `citations` maps each citation to its details, such as its title and year, where they are known.
    """
    digests = {citation: digest_of(citation) for citation in citations}
    stored = Reference.objects.select_related("same_as").in_bulk(list(digests.values()), field_name="digest")
    known = {digest: reference.same_as or reference for digest, reference in stored.items()}
    use_again(revision, Reference, (reference.pk for reference in known.values()))
    new = Reference.objects.bulk_create(
        Reference(
            citation=citation,
            digest=digest,
            doi=doi_in(citation),
            details=citations[citation],
            revision=revision,
        )
        for citation, digest in digests.items()
        if digest not in known
    )
    touch(revision, Reference, (reference.pk for reference in new))
    known |= {reference.digest: reference for reference in new}
    return {citation: known[digest] for citation, digest in digests.items()}
