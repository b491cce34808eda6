"""Looks up the queue of proposals, the grants in a classification and the files that are in use."""

from dataclasses import dataclass
from datetime import timedelta

import django_filters as filters
from django.contrib.auth.models import Group
from django.db.models import Count, QuerySet
from django.utils import timezone

from curation.access import policy
from curation.access.grants import Rights, Role, all_grants, scope_and_role
from curation.access.scopes import reaching
from curation.models import Proposal, Upload
from ledger.models import User
from taxonomy.models import Classification, Concept
from taxonomy.planning.scopes import Scope, concept_ids, scope_of, whole


class ProposalFilter(filters.FilterSet):  # type: ignore[misc]
    state = filters.ChoiceFilter(choices=Proposal.State.choices, empty_label="Any state")
    q = filters.CharFilter("title", "icontains", label="Title")
    author = filters.CharFilter("author__username", "iexact", label="Author")
    classification = filters.CharFilter("classification__slug", label="Classification")
    operation = filters.CharFilter("counts", "has_key", label="Kind of change")
    older_than = filters.NumberFilter(
        method="waiting", label="Days waiting, at least", min_value=0, max_value=100_000
    )

    def waiting(self, proposals: QuerySet[Proposal], name: str, days: float) -> QuerySet[Proposal]:
        return proposals.filter(submitted__lte=timezone.now() - timedelta(days=float(days)))


def queue_for(rights: Rights, proposals: QuerySet[Proposal]) -> QuerySet[Proposal]:
    """Return the proposals that the user may see, beginning with the one that has waited longest."""
    visible = policy.visible_among(rights, proposals).select_related("author", "classification")
    return (
        visible.defer("outline", "source_findings", "baseline")
        .annotate(approval_count=Count("approvals"))
        .order_by("submitted", "pk")
    )


@dataclass(frozen=True, slots=True)
class ShownGrant:
    holder: User | Group
    role: Role
    record: Classification | Concept

    @property
    def role_name(self) -> str:
        return str(self.role)

    @property
    def is_of_group(self) -> bool:
        return isinstance(self.holder, Group)


def grants_managed_by(rights: Rights, classification: Classification) -> list[ShownGrant]:
    """Return the grants in the classification that the user may change as an administrator."""
    user_grants, group_grants = all_grants()
    grants: list[tuple[User | Group, Scope, Role]] = [
        (grant.user, *scope_and_role(grant)) for grant in user_grants.select_related("user", "permission")
    ]
    grants += [
        (grant.group, *scope_and_role(grant)) for grant in group_grants.select_related("group", "permission")
    ]
    clades = classification.concepts.filter(
        pk__in=concept_ids(scope for _, scope, _ in grants)
    ).select_related("name")
    records = {whole(classification.pk): classification} | {scope_of(clade): clade for clade in clades}
    reach = reaching(records)
    return [
        ShownGrant(holder, role, records[scope])
        for holder, scope, role in sorted(grants, key=lambda grant: (grant[1], str(grant[0])))
        if scope in records and rights.role_at(reach[scope]) is Role.ADMINISTRATOR
    ]


def stored_uploads() -> set[str]:
    """Return the names of the stored files that a proposal or an upload points at."""
    return {
        *Proposal.objects.values_list("upload", flat=True),
        *Upload.objects.values_list("file", flat=True),
        *Upload.objects.values_list("changes_file", flat=True),
    } - {""}
