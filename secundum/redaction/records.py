"""Searches every text of every table, so that a table which is added later is covered without a word here."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from django.apps import apps
from django.db import IntegrityError, connection, models, transaction

from curation.models import Dismissal, Proposal, ProposalRow
from ledger.database.batches import BATCH_SIZE
from ledger.jobs.progress import track
from ledger.models import User
from publishing.models import Article, Authorship, Journal, Publisher, Reference
from publishing.people import folded
from publishing.queries import digest_of
from publishing.shared_records import article_key
from secundum.redaction.own_words import refuse_if_in
from secundum.redaction.search import Place, Search, excerpt_of
from secundum.redaction.values import masked_across_fields, masked_value, unused
from taxonomy.actions import rebuild_derived_tables
from taxonomy.history.derivation import COLUMNS
from taxonomy.models import (
    Classification,
    Concept,
    FactKey,
    FactSet,
    FactState,
    Name,
    Operation,
    OwnField,
    Participant,
    UnplacedName,
)
from taxonomy.names.credit import authorship_key

Row = dict[str, Any]

# These hold only the program's own words, or secrets that a mark would break.
_WITHOUT_USERS_TEXT = {
    *("auth.Permission", "contenttypes.ContentType", "sessions.Session", "authtoken.Token", "ledger.Touch"),
    *("ledger.User.password", "ledger.Release.base_url", "ledger.Redaction.text", "ledger.Redaction.counts"),
    *("taxonomy.Name.authorship_key",),
}
_DERIVED = {*COLUMNS, FactState, FactKey}
_SOURCES_OF_DERIVED = {Operation, Participant, FactSet, OwnField}
# Their authorships must be known before the layouts that hold the keys of those.
_FIRST: list[type[models.Model]] = [Name, UnplacedName, ProposalRow]
# Under these, users' headings are the keys of JSON. Elsewhere a key in small letters is the program's own.
_KEYED_BY_USERS = {"mapping", "new_fields", "meanings", "source_details", "fields"}
_OWN_WORD = re.compile(r"[a-z_.-]+")
_LONGEST_CODE = 40
_SPELLINGS_TOLD_APART = 100

# What is worked out from a record's texts, and so must follow them.
_FOLLOWERS: dict[type[models.Model], Callable[[Row, Row], Row]] = {
    Name: lambda old, new: {"authorship_key": authorship_key(new["authorship"]), "key": new["key"].lower()},
    UnplacedName: lambda old, new: {"key": new["key"].lower()},
    Reference: lambda old, new: {"digest": digest_of(new["citation"])},
    Article: lambda old, new: {"key": article_key(new["title"], int(new["date"][:4] or 0))},
    Authorship: lambda old, new: {"surname_key": folded(new["surname"])},
    Journal: lambda old, new: {"key": folded(new["title"])},
    Publisher: lambda old, new: {"key": folded(new["name"])},
    # An address with the mark in it would be somebody else's.
    User: lambda old, new: {"email": old["email"] if old["email"] == new["email"] else ""},
}
# What an administrator must know before one of these fields changes.
_CAUTIONS = {
    (User, "username"): "An account gets another name, and its owner must sign in with that.",
    (Dismissal, "message"): "A dismissed warning about a name that changes is given again.",
    (User, "email"): "An account loses its e-mail address.",
    **dict.fromkeys(
        [(Name, "path"), (Concept, "path"), (Classification, "slug")],
        "Identifiers that hold the text change, and the old ones stop resolving.",
    ),
}


def search_records(search: Search) -> None:
    """Find the text in the database. To remove it, the caller must hold `ledger_lock`."""
    changed_models = set()
    _keep_fields_apart(search)
    later = [model for model in apps.get_models() if model not in (*_FIRST, *_DERIVED)]
    for model in track([*_FIRST, *later], "Searching the tables", len(_FIRST) + len(later)):
        for row in _rows_of(model):
            if changes := _changes_to(model, row, search):
                changed_models.add(model)
                search.found(_place_of(model, row, changes))
                for sentence in _cautions(model, row, changes, search):
                    search.caution(sentence)
                if search.removes:
                    _save(model, row, changes, search)
    if search.removes and changed_models & _SOURCES_OF_DERIVED:
        rebuild_derived_tables()


def _keep_fields_apart(search: Search) -> None:
    """Choose the new words of own fields beforehand, since many rows name them and two must never become one."""
    words = list(OwnField.everything.order_by("pk").values_list("word", flat=True))
    for outline in Proposal.objects.order_by("pk").values_list("outline", flat=True).iterator():
        words += (word for event in outline["events"] for word in event.get("new_fields", ()))
    taken = set(words)
    for word in dict.fromkeys(words):
        if (masked := search.masker.masked(word)) != word:
            taken.add(new_word := unused(masked, taken))
            if new_word != masked:
                search.field_words[word] = new_word


def _cautions(model: type[models.Model], row: Row, changes: Row, search: Search) -> Iterator[str]:
    yield from (_CAUTIONS[model, name] for name in changes if (model, name) in _CAUTIONS)
    if model is not Name or "canonical" not in changes:
        return
    yield "Scientific names change. If only an author or a note is meant, give the text with the words around it."
    if search.masker.masked(row["canonical"]) == row["canonical"]:
        yield (
            f"The text was read as the scientific name “{row['canonical']}” with an authorship. "
            "That name stays in identifiers, unless you redact it too."
        )


def _text_fields(model: type[models.Model]) -> list[models.Field]:
    if model._meta.proxy or model._meta.label in _WITHOUT_USERS_TEXT:
        return []
    return [
        field
        for field in model._meta.concrete_fields
        if isinstance(field, models.CharField | models.TextField | models.JSONField)
        and f"{model._meta.label}.{field.name}" not in _WITHOUT_USERS_TEXT
    ]


def _rows_of(model: type[models.Model]) -> Iterator[Row]:
    """Yield the key and the texts of each row. No query stays open, since the rows are rewritten meanwhile."""
    if names := [field.name for field in _text_fields(model)]:
        rows = model._base_manager.order_by("pk").values("pk", *names)
        batch = list(rows[:BATCH_SIZE])
        while batch:
            yield from batch
            batch = list(rows.filter(pk__gt=batch[-1]["pk"])[:BATCH_SIZE]) if len(batch) == BATCH_SIZE else []


def _changes_to(model: type[models.Model], row: Row, search: Search) -> Row:
    changes = {name: new for name, old in row.items() if old and (new := masked_value(old, search)) != old}
    changes |= masked_across_fields(row, search.masker)
    if not changes:
        return {}
    for field in (field for field in _text_fields(model) if field.name in changes):
        for own_word in _own_words_in(row[field.name], field):
            refuse_if_in(own_word, search.masker)
        if field.max_length:
            changes[field.name] = changes[field.name][: field.max_length]
    return changes | (_FOLLOWERS[model](row, row | changes) if model in _FOLLOWERS else {})


def _own_words_in(value: Any, field: models.Field) -> Iterator[str]:
    if isinstance(field, models.JSONField):
        yield from () if field.name in _KEYED_BY_USERS else _own_keys_in(value)
    elif field.max_length and field.max_length <= _LONGEST_CODE and _OWN_WORD.fullmatch(value):
        yield value


def _own_keys_in(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        yield from filter(_OWN_WORD.fullmatch, value)
        value = [item for key, item in value.items() if key not in _KEYED_BY_USERS]
    for item in value if isinstance(value, list) else ():
        yield from _own_keys_in(item)


def _place_of(model: type[models.Model], row: Row, changes: Row) -> Place:
    names = [name for name in changes if name in row and changes[name] != row[name]]
    old, new = (
        value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        for value in (row[names[0]], changes[names[0]])
    )
    label = f"{model._meta.verbose_name} {row['pk']}: {', '.join(names)}"
    return Place(
        str(model._meta.verbose_name_plural), label, excerpt_of(old, new), _page_of(model, row["pk"])
    )


def _page_of(model: type[models.Model], pk: Any) -> str:
    """Return the path of the page that shows a record, or the proposal or event to which it belongs."""
    record = model._base_manager.get(pk=pk)
    for shown in (record, getattr(record, "proposal", None), getattr(record, "event", None)):
        if path := getattr(shown, "path", "") or getattr(shown, "get_absolute_url", str)():
            return str(path)
    return ""


def _save(model: type[models.Model], row: Row, changes: Row, search: Search) -> None:
    """Rewrite a row. Two spellings of the text may have told it from another, and then its mark gets a number."""
    for spelling in count(2):
        try:
            with transaction.atomic():
                model._base_manager.filter(pk=row["pk"]).update(**changes)
                return
        except IntegrityError:
            if spelling > _SPELLINGS_TOLD_APART:
                raise
            numbered = search.masker.with_mark(f"{search.masker.mark}-{spelling}")
            changes = _changes_to(model, row, replace(search, masker=numbered, authorship_keys={}))


def compact_database() -> None:
    """Rewrite SQLite's file, whose free pages and log keep old rows. PostgreSQL's files are its operator's to clear."""
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute("VACUUM")
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            if cursor.fetchone()[0]:
                raise OSError("A long read keeps the database's log from being cleared.")
