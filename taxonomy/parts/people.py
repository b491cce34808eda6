"""Defines the part of a plan that merges two authors into one person, or separates them again."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

from django.db.models import Q

from ledger.models import Revision
from publishing.models import Agent, Article, Authorship, Part
from taxonomy.draft import Draft, DraftOperation
from taxonomy.identifiers import records_meant_by
from taxonomy.models import Amendment, Classification, Event
from taxonomy.planning.amendments import reversals
from taxonomy.planning.amendments.people import PeoplePlanner, check_reversed_mergers
from taxonomy.planning.part import Paginate, PlanPart, Records, Section
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.scopes import Scope, approved_in, whole
from taxonomy.planning.simulation import Simulation
from taxonomy.recording.amendments import record_correction, record_reversal
from taxonomy.vocabulary.amendment_types import MERGE_PEOPLE, SEPARATE_PERSON, in_words
from taxonomy.vocabulary.findings import Code

_OF_PEOPLE = Q(agent__isnull=False)


class People(PlanPart):
    row_types = (MERGE_PEOPLE, SEPARATE_PERSON)
    lies_in_clades = False

    def __init__(self, classification: Classification) -> None:
        super().__init__(classification)
        self.amendments: list[PlannedAmendment] = []
        # The person with whom each amended agent is merged until now. Recording overwrites that.
        self._former_person: dict[int, int | None] = {}

    def plan_retractions(self, sim: Simulation, rows: list[DraftOperation]) -> Iterable[PlannedRetraction]:
        """Take back the mergers and separations of the undone revisions. No row names one by itself."""
        taken_back = reversals.undone_amendments(sim, _OF_PEOPLE)
        if not taken_back or reversals.is_overwritten(sim, taken_back):
            return ()
        people = Agent.objects.in_bulk([found.former_fields["same_as"] or 0 for found in taken_back])
        amended: dict[int, set[int]] = defaultdict(set)
        for amendment, row in reversed(taken_back.items()):
            kind = MERGE_PEOPLE if amendment.former_fields["same_as"] else SEPARATE_PERSON
            planned = reversals.reversal(kind, amendment, row, amendment.path, amendment.agent_id or 0)
            person = people.get(amendment.former_fields["same_as"])
            planned.before, planned.after = amendment.before, person.label if person else ""
            self.amendments.append(planned)
            amended[amendment.revision_id].add(planned.record_id)
        scopes = {number: set(scopes_crediting(agents)) for number, agents in amended.items()}
        check_reversed_mergers(sim, self.amendments)
        return reversals.retractions_of(sim, _OF_PEOPLE, "decision about people", scopes)

    def plan_rows(self, sim: Simulation, draft: Draft) -> None:
        planner = PeoplePlanner(sim)
        for row in draft.operations():
            if self.amendments:
                sim.report(
                    Code.INVALID_VALUE, "Undo the revision first, and propose this afterwards.", row.row
                )
            else:
                planner.plan(row)
        self.amendments += planner.amendments
        amended = Agent.objects.filter(pk__in=[amendment.record_id for amendment in self.amendments])
        self._former_person = dict(amended.values_list("pk", "same_as"))

    def finish(self, sim: Simulation) -> None:
        """Check nothing, since people do not depend on the tree."""

    def counts(self) -> Mapping[str, int]:
        return Counter(amendment.type.word for amendment in self.amendments if not amendment.is_drafted)

    def digest(self) -> Iterable[str]:
        for amendment in self.amendments:
            yield repr(
                (
                    amendment.path,
                    self._former_person[amendment.record_id],
                    amendment.new_fields,
                    amendment.reason,
                )
            )

    def scopes(self) -> Iterable[tuple[int | None, Iterable[Scope]]]:
        return (
            (amendment.row, scopes_crediting(self._people_in(amendment))) for amendment in self.amendments
        )

    def _people_in(self, amendment: PlannedAmendment) -> set[int]:
        """Return the amended agent, the person whom it leaves and the person whom it joins."""
        keys = (
            amendment.record_id,
            self._former_person[amendment.record_id],
            amendment.new_fields["same_as"],
        )
        return set(filter(None, keys))

    def changed_records(self) -> Records:
        authorships = Authorship.objects.filter(agent__in=self._former_person)
        return {
            Agent: {pk for amendment in self.amendments for pk in self._people_in(amendment)},
            Article: set(authorships.values_list("article", flat=True)),
        }

    def record(self, revision: Revision) -> None:
        for amendment in self.amendments:
            if amendment.reverses:
                record_reversal(amendment, revision)
            else:
                record_correction(amendment, revision)

    def public_summary(self) -> str:
        return "; ".join(
            in_words(amendment.type.word, amendment.before, amendment.after) for amendment in self.amendments
        )

    def review(self, paginate: Paginate) -> Section:
        agents = Agent.objects.in_bulk(
            {pk for amendment in self.amendments for pk in self._people_in(amendment)}
        )
        changes = [
            (amendment, agents[amendment.record_id], agents.get(amendment.new_fields["same_as"]))
            for amendment in self.amendments
        ]
        return Section("review/planned_people.html", {"changes": changes})

    @classmethod
    def recorded(cls, revision: Revision, paginate: Paginate) -> Section:
        amendments = Amendment.everything.filter(_OF_PEOPLE, revision=revision).select_related("agent")
        return Section("review/recorded_amendments.html", {"amendments": amendments})

    @classmethod
    def added_in(cls, revision: Revision) -> Iterable[str]:
        return ()

    @classmethod
    def labels(cls, paths: Collection[str]) -> Mapping[str, str]:
        return {
            agent.path: agent.label for agent in Agent.objects.filter(pk__in=records_meant_by("agent", paths))
        }


def scopes_crediting(people: set[int]) -> Iterator[Scope]:
    """Yield the scope of every classification that has an event or an article by these people.

    People are shared, so the editors of all of them decide.
    """
    agents = Agent.objects.filter(Q(pk__in=people) | Q(same_as__in=people))
    events = Event.everything.filter(agents__agent__in=agents)
    yield from map(whole, events.values_list("classification", flat=True).distinct())
    articles = Article.everything.filter(authorships__agent__in=agents)
    yield from map(approved_in, articles.values_list("revision", flat=True).distinct())
    yield from map(
        approved_in,
        Part.everything.filter(article__in=articles).values_list("revision", flat=True).distinct(),
    )
