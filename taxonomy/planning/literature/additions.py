"""Plans the taking back of what an undone article added to earlier parts, people and institutions."""

from dataclasses import dataclass

from django.db.models import Exists, OuterRef, Q

from ledger.database.batches import batches
from publishing.models import Addition, Agent, Authorship, PartInstitution, Specimen
from taxonomy.identifiers import revision_path
from taxonomy.models import EventAgent, NameUsage
from taxonomy.planning.literature.retractions import LiteratureRetraction
from taxonomy.planning.scopes import approved_in
from taxonomy.planning.simulation import Simulation


@dataclass(slots=True, kw_only=True, repr=False)
class AdditionRetraction(LiteratureRetraction):
    # The people who lose their ORCID, and each institution's field that is emptied.
    agents: list[int]
    institutions: list[tuple[int, str]]


def retract_additions(sim: Simulation) -> list[AdditionRetraction]:
    """Return a retraction for each addition of the undone revisions. A record that a later revision uses keeps its details."""
    retractions = []
    for addition in Addition.objects.filter(revision__in=sim.undone).order_by("pk"):
        number, row = addition.revision_id, sim.undone[addition.revision_id]
        usages = [NameUsage.objects.filter(pk__in=batch) for batch in batches(addition.usages)]
        in_use = _institutions_used_since(sim, addition)
        retractions.append(
            AdditionRetraction(
                row=row.row,
                path=revision_path(number),
                label=f"What revision {number} added to earlier records",
                reason=row.note,
                scopes={approved_in(number)},
                records=[Addition.objects.filter(pk=addition.pk), *usages],
                consequence="A person or an institution that a later revision uses keeps its details.",
                article_id=addition.article_id,
                part_ids=sorted({pk for rows in usages for pk in rows.values_list("part", flat=True)}),
                agents=_agents_to_restore(sim, addition),
                institutions=[(pk, field) for pk, field in addition.institutions if pk not in in_use],
            )
        )
    return retractions


def _stands_since(sim: Simulation, addition: Addition, owner: str) -> Q:
    since = Q(**{f"{owner}__retraction": None, f"{owner}__revision__gt": addition.revision_id})
    return since & ~Q(**{f"{owner}__revision__in": list(sim.undone)})


def _institutions_used_since(sim: Simulation, addition: Addition) -> set[int | None]:
    later = _stands_since(sim, addition, "part") & Q(institution__in=[pk for pk, _ in addition.institutions])
    return {
        *PartInstitution.objects.filter(later).values_list("institution", flat=True),
        *Specimen.objects.filter(later).values_list("institution", flat=True),
    }


def _agents_to_restore(sim: Simulation, addition: Addition) -> list[int]:
    """Return the people who lose their ORCID. One keeps it if a namesake has since taken the bare name."""
    users = (
        Authorship.objects.filter(_stands_since(sim, addition, "article"), agent=OuterRef("pk")),
        EventAgent.objects.filter(_stands_since(sim, addition, "event"), agent=OuterRef("pk")),
        Agent.objects.filter(orcid="", name=OuterRef("name"), namesake=OuterRef("namesake")),
    )
    agents = Agent.objects.filter(*(~Exists(rows) for rows in users), pk__in=addition.agents)
    return list(
        {(name, namesake): pk for pk, name, namesake in agents.values_list("pk", "name", "namesake")}.values()
    )
