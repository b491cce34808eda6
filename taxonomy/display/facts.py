"""Puts planned facts into words for the review page: the changes by kind, and where a change to the tree sends facts."""

from collections import defaultdict

from taxonomy.display.as_json import Json, name_as_json, name_from
from taxonomy.history import timeline
from taxonomy.history.fact_book import FactBook
from taxonomy.history.fact_changes import Fact
from taxonomy.history.planned_records import PlannedConcept
from taxonomy.planning.facts.privacy import guarding_scopes, guarding_scopes_of
from taxonomy.planning.facts.property_rows import property_facts
from taxonomy.planning.facts.rows import FactEdit
from taxonomy.planning.private_fields import Visitor, scopes_with_private_fields
from taxonomy.vocabulary.fact_kinds import PROPERTY_KINDS, FactKind

MOST_SHOWN = 100


def edits_by_kind(edits: list[FactEdit], book: FactBook) -> list[Json]:
    """Group the edits, so that many changes to one field do not bury the few to another.

    The result holds private values, so it must pass through `edits_shown_to`.
    """
    groups = defaultdict(list)
    for edit in edits:
        groups[edit.kind].append(edit)
    return [
        {
            "kind": _kind_as_json(kind),
            "total": len(groups[kind]),
            "shown": [_edit_as_json(edit, book) for edit in groups[kind][:MOST_SHOWN]],
        }
        for kind in book.kinds
        if kind in groups
    ]


def edits_shown_to(visitor: Visitor, groups: list[Json]) -> list[Json]:
    """Where the visitor may not see an edit's values, make `before` None, and `after` only what the row states."""
    scopes = {scope for group in groups for edit in group["shown"] for scope in edit["guards"]}
    edited = scopes_with_private_fields(visitor, scopes)

    def shown(edit: Json) -> Json:
        is_visible = edited.issuperset(edit["guards"])
        return {
            "row": edit["row"],
            "name": name_from(edit["name"]),
            "before": edit["before"] if is_visible else None,
            "after": edit["after" if is_visible else "written"],
        }

    return [group | {"shown": list(map(shown, group["shown"]))} for group in groups]


def _edit_as_json(edit: FactEdit, book: FactBook) -> Json:
    before, after = edit.before, edit.after
    if isinstance(edit.subject, PlannedConcept) and edit.subject.entries[0].event is edit.event:
        # What the same event assigns, perhaps by a later row, never waited to be checked.
        waiting = book.inherited_by(edit.subject).get(edit.kind.key, ())
        before, after = (
            tuple(fact for fact in facts if not fact.is_unchecked or fact in waiting)
            for facts in (before, after)
        )
    guards = guarding_scopes_of(edit, book.classification_id or 0)
    written = edit.change.stated if guards and not edit.is_copied else ()
    return {
        "row": edit.row,
        "name": name_as_json(edit.subject.parsed),
        "guards": guards,
        "before": _shown(edit.kind, before, after),
        "after": _shown(edit.kind, after, before),
        "written": [
            {"text": edit.kind.in_words(value), "is_unchecked": False, "differs": False} for value in written
        ],
    }


def _kind_as_json(kind: FactKind) -> Json:
    return {"key": kind.key, "label": kind.label, "is_public": kind.is_public}


def _shown(kind: FactKind, facts: tuple[Fact, ...], opposite: tuple[Fact, ...]) -> list[Json]:
    """Put the facts into words. One `differs` if it stands on only one side of the change."""
    unchanged = {fact.value for fact in opposite}
    return [
        {
            "text": kind.in_words(fact.value),
            "is_unchecked": fact.is_unchecked,
            "differs": fact.value not in unchanged,
        }
        for fact in facts
    ]


def facts_of_heirs(book: FactBook, heirs: list[PlannedConcept]) -> list[Json]:
    """Return the facts of the first heirs. They include private ones, so they must pass through `heirs_shown_to`."""
    has_private = not all(kind.is_public for kind in book.kinds)
    return [
        {
            "name": name_as_json(heir.parsed),
            "guards": guarding_scopes(heir) if has_private else [],
            "kinds": _facts_on_entry(book, heir),
        }
        for heir in heirs[:MOST_SHOWN]
    ]


def heirs_shown_to(visitor: Visitor, heirs: list[Json]) -> list[Json]:
    """Leave out an heir's private fields, unless the visitor is an editor of all the taxa that it comes from."""
    edited = scopes_with_private_fields(visitor, {scope for heir in heirs for scope in heir["guards"]})
    return [
        {
            "name": name_from(heir["name"]),
            "kinds": [
                kind for kind in heir["kinds"] if kind["is_public"] or edited.issuperset(heir["guards"])
            ],
        }
        for heir in heirs
    ]


def _facts_on_entry(book: FactBook, result: PlannedConcept) -> list[Json]:
    """Return the kinds of fact that a new concept has once its event is done, each with its facts."""
    event = result.entries[0].event
    facts = book.after(result, event)
    for kind in PROPERTY_KINDS:
        if values := tuple(property_facts(result, kind, timeline.end_of(event))):
            facts[kind.key] = values
    return [
        _kind_as_json(kind) | {"facts": _shown(kind, facts[kind.key], facts[kind.key])}
        for kind in (*PROPERTY_KINDS, *book.kinds)
        if kind.key in facts
    ]
