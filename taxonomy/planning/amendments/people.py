"""Plans mergers of people, and their undoing. Only `Agent.same_as` changes, so nothing else is rewritten."""

from django.db.models import Q

from publishing.models import Agent
from taxonomy.draft import DraftOperation
from taxonomy.identifiers import record_meant_by
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.amendment_types import MERGE_PEOPLE, SEPARATE_PERSON
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.row_types import RowType, as_word


def check_reversed_mergers(sim: Simulation, reversed_mergers: list[PlannedAmendment]) -> None:
    """Refuse to merge a person again as before, where either of the two has been merged with a third since."""
    people = {planned.record_id: planned.new_fields["same_as"] for planned in reversed_mergers}
    people = dict(Agent.objects.exclude(same_as=None).values_list("pk", "same_as")) | people
    for planned in reversed_mergers:
        if (person := people[planned.record_id]) and (
            people.get(person) or planned.record_id in people.values()
        ):
            message = f"{planned.before} or {planned.after} has since been merged with a third. Merge them anew instead."
            sim.report(Code.INVALID_VALUE, message, planned.row, "before")


class PeoplePlanner:
    """Plans rows in turn, each against the people as the rows before it leave them."""

    def __init__(self, sim: Simulation) -> None:
        self.sim = sim
        self.amendments: list[PlannedAmendment] = []
        # By an agent's key: the person who will stand for it, or None if it will stand alone.
        self._planned_person: dict[int, Agent | None] = {}

    def plan(self, row: DraftOperation) -> None:
        if as_word(row.operation) == MERGE_PEOPLE.word:
            if agents := self._agents_in(row, MERGE_PEOPLE, 2):
                self._merge(row, agents)
        elif agents := self._agents_in(row, SEPARATE_PERSON, 1):
            self._separate(row, agents[0])

    def _agents_in(self, row: DraftOperation, kind: RowType, count: int) -> list[Agent]:
        if len(row.before) != count or row.after or row.taxon:
            wanted = "the addresses of two people" if count == 2 else "one person's address"
            self.sim.report(
                Code.WRONG_ARITY, f"“{kind.word}” takes {wanted} in “before”, and no more.", row.row, "before"
            )
            return []
        agents = []
        for address in row.before:
            if (
                agent := Agent.objects.filter(pk=record_meant_by("agent", address) or 0)
                .select_related("same_as")
                .first()
            ):
                agents.append(agent)
            else:
                message = (
                    f"“{address}” is no person on record. Give the address of their page, such as /agent/1."
                )
                self.sim.report(Code.UNKNOWN_ID, message, row.row, "before")
        return agents if len(agents) == count else []

    def _person_of(self, agent: Agent) -> Agent:
        return self._planned_person.get(agent.pk, agent.same_as) or agent

    def _merge(self, row: DraftOperation, agents: list[Agent]) -> None:
        # The one with an ORCID stands for both, or else the earlier.
        people = sorted(set(map(self._person_of, agents)), key=lambda person: (not person.orcid, person.pk))
        if len(people) < 2:
            self.sim.report(Code.NO_CHANGE, "These are already one person.", row.row, "before")
        elif people[1].orcid:
            self.sim.report(
                Code.INVALID_VALUE, "They have different ORCIDs, so they are two people.", row.row, "before"
            )
        else:
            survivor, merged = people
            candidates = Agent.objects.filter(Q(same_as=merged) | Q(pk__in=self._planned_person)).exclude(
                pk=merged.pk
            )
            aliases = [
                agent
                for agent in candidates.select_related("same_as").order_by("pk")
                if self._person_of(agent) == merged
            ]
            for agent in (merged, *aliases):
                self._point(row, MERGE_PEOPLE, agent, survivor, is_drafted=agent is not merged)

    def _separate(self, row: DraftOperation, agent: Agent) -> None:
        if self._person_of(agent) == agent:
            self.sim.report(Code.NO_CHANGE, f"{agent} is not merged with anyone.", row.row, "before")
        else:
            self._point(row, SEPARATE_PERSON, agent, None)

    def _point(
        self,
        row: DraftOperation,
        kind: RowType,
        agent: Agent,
        person: Agent | None,
        *,
        is_drafted: bool = False,
    ) -> None:
        """Plan that `person` stands for the agent from now on, or that the agent stands alone if that is None."""
        self._planned_person[agent.pk] = person
        self.amendments.append(
            PlannedAmendment(
                type=kind,
                row=row.row,
                path=agent.path,
                before=agent.label,
                after=person.label if person else "",
                reason=row.note,
                record_id=agent.pk,
                new_fields={"same_as": person.pk if person else None},
                is_drafted=is_drafted,
            )
        )
