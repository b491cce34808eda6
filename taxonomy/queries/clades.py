"""Walks up, down and along the tree, each in one recursive query, which the ORM cannot write."""

from collections.abc import Collection
from datetime import date

from django.db import connection
from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

from taxonomy.history.tallies import count_on
from taxonomy.models import Concept, SpeciesTally

# A placement, as p, that holds on some day from the first parameter to the second.
_HOLDS = '(p."end" IS NULL OR p."end" > %s) AND p.start <= %s'
_THROUGH_AN_OPERATION = """
    JOIN taxonomy_participant here ON here.concept_id = reached.id AND here.retraction_id IS NULL
    JOIN taxonomy_participant there ON there.operation_id = here.operation_id AND there.concept_id IS NOT NULL
"""


def _concepts(query: str, parameters: list[object]) -> QuerySet[Concept]:
    return Concept.objects.filter(pk__in=RawSQL(query, parameters))


def ancestors(concept: Concept, day: date) -> list[Concept]:
    """Return the concept's ancestors on `day`, from the root down."""
    query = f"""
        WITH RECURSIVE above(id, child) AS (
            SELECT CAST(%s AS BIGINT), CAST(NULL AS BIGINT)
            UNION SELECT p.parent_id, p.concept_id FROM above
            JOIN taxonomy_placement p ON p.concept_id = above.id AND {_HOLDS}
        ) SELECT child, id FROM above
    """
    with connection.cursor() as cursor:
        cursor.execute(query, [concept.pk, day, day])
        parents = dict(cursor.fetchall())
    records = Concept.objects.select_related("name", "classification", "lifespan").in_bulk(parents.values())
    line, pk = [], concept.pk
    while pk := parents.pop(pk, None):
        line.append(records[pk])
    return line[::-1]


def species_counts(concept_ids: Collection[int], day: date) -> dict[int, int]:
    """Count the species accepted below each concept on `day`. A concept that never had any is left out."""
    stored = SpeciesTally.objects.filter(concept__in=concept_ids).values_list("concept", "changes")
    return {pk: count_on(changes, day) for pk, changes in stored}


def members(root_ids: Collection[int], first: date, last: date) -> QuerySet[Concept]:
    """Return the roots, and all concepts that lay below one of them on any day of the period."""
    query = f"""
        WITH RECURSIVE below(id) AS (
            SELECT id FROM taxonomy_concept WHERE id IN ({", ".join(["%s"] * len(root_ids)) or "NULL"})
            UNION SELECT p.concept_id FROM below JOIN taxonomy_placement p ON p.parent_id = below.id AND {_HOLDS}
        ) SELECT id FROM below
    """
    return _concepts(query, [*root_ids, first, last])


def ids_below(roots: QuerySet, day: date) -> RawSQL:
    """Return a subquery for the keys of all that lies below the roots on `day`. `roots` selects one column of keys."""
    selection, parameters = roots.query.sql_with_params()
    query = f"""
        WITH RECURSIVE below(id) AS (
            SELECT p.concept_id FROM taxonomy_placement p WHERE p.parent_id IN ({selection}) AND {_HOLDS}
            UNION SELECT p.concept_id FROM below JOIN taxonomy_placement p ON p.parent_id = below.id AND {_HOLDS}
        ) SELECT id FROM below
    """
    return RawSQL(query, [*parameters, day, day, day, day])


def successors(concept: Concept, day: date) -> QuerySet[Concept]:
    """Return the concept and all that it had become by `day`."""
    query = f"""
        WITH RECURSIVE reached(id) AS (
            SELECT CAST(%s AS BIGINT) UNION SELECT there.concept_id FROM reached {_THROUGH_AN_OPERATION}
            JOIN taxonomy_operation o ON o.id = here.operation_id JOIN taxonomy_event e ON e.id = o.event_id
            WHERE here.effect = 'expires' AND there.role = 'after' AND e.day <= %s
        ) SELECT id FROM reached
    """
    return _concepts(query, [concept.pk, day])


def predecessors(concept: Concept) -> QuerySet[Concept]:
    """Return the concept and all that it came from."""
    query = f"""
        WITH RECURSIVE reached(id) AS (
            SELECT CAST(%s AS BIGINT) UNION SELECT there.concept_id FROM reached {_THROUGH_AN_OPERATION}
            WHERE here.effect = 'enters' AND there.effect = 'expires'
        ) SELECT id FROM reached
    """
    return _concepts(query, [concept.pk])


def relatives(concept: Concept, most: int) -> QuerySet[Concept]:
    """Return the concept and those nearest to it through any chain of mergers, splits and replacements."""
    query = f"""
        WITH RECURSIVE reached(id) AS (
            SELECT CAST(%s AS BIGINT) UNION SELECT there.concept_id FROM reached {_THROUGH_AN_OPERATION}
            WHERE here.effect IN ('enters', 'expires') AND there.effect IN ('enters', 'expires')
                AND EXISTS (SELECT 1 FROM taxonomy_participant gone
                            WHERE gone.operation_id = here.operation_id AND gone.effect = 'expires')
        ) SELECT id FROM reached LIMIT %s
    """
    return _concepts(query, [concept.pk, most])
