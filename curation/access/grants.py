"""Reads roles, which are stored as django-guardian object permissions on a classification or a concept."""

from collections.abc import Collection
from enum import IntEnum
from typing import Any

from django.db.models import Q, QuerySet
from guardian.models import GroupObjectPermission, UserObjectPermission

from ledger.actions import OPERATOR
from ledger.database.batches import batches
from ledger.models import User
from taxonomy.planning.scopes import Scope

Grant = UserObjectPermission | GroupObjectPermission


class Role(IntEnum):
    """A role says what its holder may do. Each role includes all the lower ones."""

    NONE = 0
    CONTRIBUTOR = 1
    EDITOR = 2
    ADMINISTRATOR = 3

    def __str__(self) -> str:
        return self.name.lower()


ROLES = {str(role): role for role in Role if role}
# The ordinary permissions that give a role in every classification; a superuser is an administrator of all.
EVERYWHERE = {Role.CONTRIBUTOR: "submit_proposal", Role.EDITOR: "review_proposal"}
_CODENAMES = [f"{kind}_{role}" for kind in ("classification", "concept") for role in ROLES]
_COLUMNS = ("permission__codename", "object_pk")


def _read(codename: str, object_pk: str) -> tuple[Scope, Role]:
    kind, _, role = codename.partition("_")
    return f"{kind}:{object_pk}", ROLES[role]


def scope_and_role(grant: Grant) -> tuple[Scope, Role]:
    return _read(grant.permission.codename, grant.object_pk)


def all_grants() -> tuple[QuerySet[UserObjectPermission], QuerySet[GroupObjectPermission]]:
    """Return the grants to users, and the grants to groups."""
    is_role = Q(permission__codename__in=_CODENAMES)
    return UserObjectPermission.objects.filter(is_role), GroupObjectPermission.objects.filter(is_role)


class Rights:
    """An account's rights are all the roles that it holds, directly or through its groups."""

    def __init__(self, user: User) -> None:
        self.user = user
        self.everywhere = Role.NONE
        self.granted: dict[Scope, Role] = {}
        if not user.is_active:
            return
        if user.is_superuser:
            self.everywhere = Role.ADMINISTRATOR  # No grant can add to that.
            return
        global_roles = [
            role for role, codename in EVERYWHERE.items() if user.has_perm(f"curation.{codename}")
        ]
        self.everywhere = max(global_roles, default=Role.NONE)
        user_grants, group_grants = all_grants()
        for row in (
            *user_grants.filter(user=user).values_list(*_COLUMNS),
            *group_grants.filter(group__user=user).values_list(*_COLUMNS),
        ):
            scope, role = _read(*row)
            self.granted[scope] = max(role, self.granted.get(scope, role))

    def role_at(self, reach: Collection[Scope]) -> Role:
        """Return the highest role that the account holds on any of these scopes, or everywhere."""
        return max([self.everywhere, *(self.granted.get(scope, Role.NONE) for scope in reach)])

    @property
    def highest(self) -> Role:
        return self.role_at(self.granted)


def editors_at(reach: Collection[Scope]) -> QuerySet[User]:
    """Return the active accounts, other than the operator, that are editors on any of these scopes or everywhere."""
    user_ids: set[int] = set()
    holders: list[tuple[Any, str]] = list(zip(all_grants(), ("user", "group__user"), strict=True))
    for grants, holder in holders:
        for batch in batches({scope.partition(":")[2] for scope in reach}):
            for user_id, *row in grants.filter(object_pk__in=batch).values_list(holder, *_COLUMNS):
                scope, role = _read(*row)
                user_ids.update([user_id] if user_id and scope in reach and role >= Role.EDITOR else ())
    codename = EVERYWHERE[Role.EDITOR]
    everywhere = (
        Q(is_superuser=True)
        | Q(groups__permissions__codename=codename)
        | Q(user_permissions__codename=codename)
    )
    return (
        User.objects.filter(everywhere | Q(pk__in=user_ids), is_active=True)
        .exclude(username=OPERATOR)
        .distinct()
    )
