"""Tells who may see the fields that are for editors only. Roles belong to `curation`, which registers the answer."""

from collections.abc import Callable, Collection

from django.contrib.auth.models import AnonymousUser

from ledger.models import User
from taxonomy.models import Classification, Concept
from taxonomy.planning.scopes import Scope, scope_of

Visitor = User | AnonymousUser
# Gives those of the scopes of which the account is an editor.
EditorCheck = Callable[[User, Collection[Scope]], set[Scope]]

_checks: list[EditorCheck] = []


def register_editor_check(check: EditorCheck) -> None:
    _checks[:] = [check]


def scopes_with_private_fields(visitor: Visitor, scopes: Collection[Scope]) -> set[Scope]:
    """Return those of the scopes in which the visitor may see private fields, in a fixed number of queries."""
    return _checks[0](visitor, scopes) if scopes and isinstance(visitor, User) else set()


def sees_private_fields(visitor: Visitor, record: Classification | Concept) -> bool:
    """Tell whether the visitor may see the private fields of a whole classification, or of a taxon and its clade."""
    return bool(scopes_with_private_fields(visitor, [scope_of(record)]))
