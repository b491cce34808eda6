"""Operations as pages show them, whether planned or approved."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from django.db.models import Prefetch, QuerySet

from taxonomy.history.planned_records import Party, PlannedOperation
from taxonomy.models import Event, Operation, OperationLink, Participant
from taxonomy.names.parsing import ParsedName
from taxonomy.names.qualifiers import unqualified
from taxonomy.vocabulary.operation_types import OperationType, Registry
from taxonomy.vocabulary.properties import SPELLING


@dataclass(frozen=True, slots=True)
class Mention:
    """A name, with the path of its page once it is approved, or a text."""

    name: ParsedName | None
    path: str = ""
    text: str = ""
    is_major: bool = False

    @property
    def as_text(self) -> str:
        return self.name.label if self.name else self.text


@dataclass(slots=True)
class Description:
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
    def mention(party: Party) -> Mention:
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
    described.row = operation.row
    if operation.written:
        described.note = operation.written.note
        described.evidence = _evidence(operation.written.confidence, operation.written.evidence)
    return described


def with_details(operations: QuerySet[Operation]) -> QuerySet[Operation]:
    """All that `describe_operations` reads, in a fixed number of queries."""
    parts = Participant.everything.select_related("concept__name", "name").order_by("pk")
    causes = OperationLink.objects.filter(kind=OperationLink.Kind.EFFECT).select_related("source__event")
    return operations.select_related("event").prefetch_related(
        Prefetch("participants", parts),
        Prefetch("supersession__superseded__participants", parts),
        Prefetch("links_in", causes),
        Prefetch("links_in__source__participants", parts),
        "event__sources__reference",
    )


def describe_operations(operations: Iterable[Operation], registry: Registry) -> list[Description]:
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
    """A corrected synonym is stored with its rank."""
    if relation == SPELLING:
        roles["after"] = [Mention(None, text=unqualified(one.text)[0]) for one in roles["after"]]
    return roles


def _mentions(operation: Operation, role: str) -> list[Mention]:
    mentions = []
    for part in operation.participants.all():
        if part.role == role:
            name, holder = (part.concept.name, part.concept) if part.concept else (part.name, part.name)
            mentions.append(
                Mention(
                    name.parsed if name else None, holder.path if holder else "", part.text, part.is_major
                )
            )
    return mentions


def _evidence(confidence: str, evidence: str) -> str:
    return f"{evidence} (confidence {confidence})".strip() if confidence else evidence
