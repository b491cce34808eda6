"""Gives a visitor the facts and filters that they may see. Roles belong to `curation`, which registers its check here."""

from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import date
from typing import NamedTuple

from django.contrib.auth.models import AnonymousUser

from ledger.models import User
from taxonomy.models import Classification, Concept, Name, Synonymy, load_fact_kinds
from taxonomy.planning.scopes import Scope, clade, scope_of, whole
from taxonomy.queries.fact_filters import FactFilter, read_filter
from taxonomy.queries.stated_facts import StatedFact, stated_facts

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


class TaxonFacts(NamedTuple):
    of_taxon: list[StatedFact]
    # What the taxon's own classification says of its name.
    of_name: list[StatedFact]
    is_editor: bool


def facts_of_taxon_for(visitor: Visitor, concept: Concept, day: date) -> TaxonFacts:
    is_editor = sees_private_fields(visitor, concept)
    private_in = [concept.classification_id] * is_editor
    return TaxonFacts(
        stated_facts(concept, day, private_in=private_in),
        stated_facts(concept.name, day, private_in=private_in, classification=concept.classification),
        is_editor,
    )


def facts_of_name_for(visitor: Visitor, name: Name, day: date) -> list[StatedFact]:
    """Return what each classification says of a name. Private fields take an editor of a taxon that bears or lists it."""
    owners: dict[Scope, int] = {}
    if visitor.is_authenticated:
        owners = {whole(pk): pk for pk in name.fact_states.values_list("classification", flat=True)}
        holders = [
            *Concept.objects.filter(name=name).values_list("pk", "classification"),
            *Synonymy.objects.on(day).filter(name=name).values_list("concept", "concept__classification"),
        ]
        owners |= {clade(pk): owner for pk, owner in holders if whole(owner) in owners}
    private_in = {owners[scope] for scope in scopes_with_private_fields(visitor, owners)}
    return stated_facts(name, day, private_in=private_in)


def filter_for(
    visitor: Visitor, asked: Mapping[str, Iterable[str]], classification: Classification | None
) -> FactFilter:
    """Read a visitor's filter. It spans all clades, so a private field takes an editor of the whole classification."""
    kinds = load_fact_kinds(classification.pk if classification else None)
    has_private = any(kind.is_filter and not kind.is_public for kind in kinds)
    with_private = bool(classification and has_private and sees_private_fields(visitor, classification))
    return read_filter(asked, kinds, with_private=with_private)
