"""Describes operations for pages to show, whether they are planned or approved."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from django.db.models import Prefetch, QuerySet

from taxonomy.history.planned_records import PlannedOperation, PlannedParticipant
from taxonomy.models import Event, Operation, OperationLink, Participant
from taxonomy.names.parsing import ParsedName
from taxonomy.names.qualifiers import unqualified
from taxonomy.vocabulary.operation_types import OperationType, Registry
from taxonomy.vocabulary.properties import SPELLING


@dataclass(frozen=True, slots=True)
class Mention:
    """A mention is a participant as it is shown: a text, or a name with the path of its page once it is approved."""

    name: ParsedName | None
    path: str = ""
    text: str = ""
    is_major: bool = False

    @property
    def as_text(self) -> str:
        return self.name.label if self.name else self.text


@dataclass(slots=True)
class Description:
    """A description holds all that a page shows of one operation, with its participants by role."""

    type: OperationType
    roles: dict[str, list[Mention]]
    relation: str
    is_drafted: bool
    date: str
    note: str = ""
    evidence: str = ""
    row: int | None = None
    path: str = ""
    event: Event | None = None
    causes: "list[Description]" = field(default_factory=list)


def describe_planned(operation: PlannedOperation) -> Description:
    def mention(party: PlannedParticipant) -> Mention:
        if isinstance(party, str):
            return Mention(None, text=party)
        return Mention(party.parsed, party.path if party.pk else "", is_major=party is operation.major)

    roles: dict[str, list[Mention]] = {
        role.column: [mention(party) for party in operation.parties(role.column)]
        for role in operation.type.roles
    }
    described = Description(
        operation.type,
        _as_shown(roles, operation.relation),
        operation.relation,
        operation.is_drafted,
        operation.event.date,
    )
    described.row, described.note = operation.row, operation.reason
    if operation.written:
        described.note = operation.written.note
        described.evidence = _evidence(operation.written.confidence, operation.written.evidence)
    if operation.basionym and not (operation.written and operation.written.basionym):
        described.note = f"{described.note}\nIts original combination is {operation.basionym}.".strip()
    return described


def with_details(operations: QuerySet[Operation]) -> QuerySet[Operation]:
    """Prefetch all that `describe_operations` reads, in a fixed number of queries."""
    participants = Participant.everything.select_related("concept__name", "name").order_by("pk")
    causes = OperationLink.objects.filter(kind=OperationLink.Kind.EFFECT).select_related("source__event")
    return operations.select_related("event").prefetch_related(
        Prefetch("participants", participants),
        Prefetch("supersession__superseded__participants", participants),
        Prefetch("links_in", causes),
        Prefetch("links_in__source__participants", participants),
        "event__sources__reference",
    )


def describe_operations(operations: Iterable[Operation], registry: Registry) -> list[Description]:
    """Describe approved operations, each with its causes and with any value that it displaced."""
    described = []
    for operation in operations:
        description = _describe(operation, registry)
        if hasattr(operation, "supersession"):
            description.roles["before"] = _mentions(operation.supersession.superseded, "after")
        description.causes = [_describe(link.source, registry) for link in operation.links_in.all()]
        described.append(description)
    return described


def _describe(operation: Operation, registry: Registry) -> Description:
    kind = registry[operation.type]
    roles: dict[str, list[Mention]] = {role.column: _mentions(operation, role.column) for role in kind.roles}
    return Description(
        *(
            kind,
            _as_shown(roles, operation.relation),
            operation.relation,
            operation.is_drafted,
            operation.event.date,
            operation.note,
        ),
        evidence=_evidence(operation.confidence, operation.evidence),
        path=operation.path,
        event=operation.event,
    )


def _as_shown(roles: dict[str, list[Mention]], relation: str) -> dict[str, list[Mention]]:
    """Take the qualifier off a corrected spelling, since a corrected synonym is stored with its rank in braces."""
    if relation == SPELLING:
        roles["after"] = [Mention(None, text=unqualified(mention.text)[0]) for mention in roles["after"]]
    return roles


def _mentions(operation: Operation, role: str) -> list[Mention]:
    mentions = []
    for participant in operation.participants.all():
        if participant.role == role:
            name, holder = (
                (participant.concept.name, participant.concept)
                if participant.concept
                else (participant.name, participant.name)
            )
            mentions.append(
                Mention(
                    name.parsed if name else None,
                    holder.path if holder else "",
                    participant.text,
                    participant.is_major,
                )
            )
    return mentions


def _evidence(confidence: str, evidence: str) -> str:
    return f"{evidence} (confidence {confidence})".strip() if confidence else evidence
