"""A scope is a classification or a clade in which roles are granted, and whose editors decide on a change.

Proposals store scopes as text, so their spelling must not change.
"""

from collections.abc import Iterable

from taxonomy.models import Classification, Concept

Scope = str
WHOLE, CLADE, APPROVED_IN = "classification:", "concept:", "revision:"
AS_APPROVED = "as-approved:"


def whole(classification_id: int) -> Scope:
    return f"{WHOLE}{classification_id}"


def clade(concept_id: int | None) -> Scope:
    """Return the scope of an approved concept and everything below it."""
    return f"{CLADE}{concept_id}"


def approved_in(revision_number: int) -> Scope:
    """Return a scope that stands for the classification whose editors approved that revision.

    An article belongs to no classification. Only its proposal knows who approved it, so the policy looks that up.
    """
    return f"{APPROVED_IN}{revision_number}"


def clades_as_approved(revision_number: int, concept_ids: Iterable[int]) -> Scope:
    """Return a scope that stands for those of these clades whose editors had to approve that revision.

    They are the ones in its proposal's classification, or all of them if none lies there. The policy looks that up.
    """
    return f"{AS_APPROVED}{revision_number}:{','.join(map(str, concept_ids))}"


def revision_and_concepts_in(scope: Scope) -> tuple[int, list[int]]:
    revision, _, concepts = scope.removeprefix(AS_APPROVED).partition(":")
    return int(revision), list(map(int, concepts.split(",")))


def scope_of(record: Classification | Concept) -> Scope:
    return whole(record.pk) if isinstance(record, Classification) else clade(record.pk)


def keys_in(scopes: Iterable[Scope], prefix: str) -> list[int]:
    """Return the primary keys in the scopes of one kind: `WHOLE`, `CLADE` or `APPROVED_IN`."""
    return [int(scope.removeprefix(prefix)) for scope in scopes if scope.startswith(prefix)]


def concept_ids(scopes: Iterable[Scope]) -> list[int]:
    return keys_in(scopes, CLADE)
