"""This module says where later migrations have put what the release stored. A migration that moves data is noted here."""

RENAMED_COLUMNS = {
    "places": "scopes",
    "withdrawal_id": "retraction_id",
    "articulation_id": "statement_id",
}
RENAMED_MODELS = {
    "articulation": "statement",
    "articulationmember": "statementmember",
    "withdrawal": "retraction",
}
RETRACTABLE_TABLES = ("taxonomy_event", "taxonomy_operation", "taxonomy_participant", "taxonomy_concept")


def as_stored_today(released):
    """Return the contents of the release's backup as today's tables must hold them."""
    for table in (contents for contents in released.values() if isinstance(contents, dict)):
        for key, row in table.items():
            table[key] = {RENAMED_COLUMNS.get(column, column): value for column, value in row.items()}
    for row in released["django_content_type"].values():
        row["model"] = RENAMED_MODELS.get(row["model"], row["model"])
    _move_the_retraction_of_an_event(released)
    return released


def _move_the_retraction_of_an_event(tables):
    """Turn the amendment that retracted an event, and the flag on each row, into a retraction that those rows point at."""
    amendments, retractions = tables["taxonomy_amendment"], tables["publishing_withdrawal"]
    [key] = [key for key, row in amendments.items() if row["kind"] == "retract"]
    amendment, number = amendments.pop(key), len(retractions) + 1
    retractions[str(number)] = {
        "path": f"/event/{amendment['event_id']}",
        "label": amendment["before"],
        "reason": amendment["reason"],
        "revision_id": amendment["revision_id"],
    }
    for table in RETRACTABLE_TABLES:
        for row in tables[table].values():
            row["retraction_id"] = number if row.pop("is_retracted") else None
