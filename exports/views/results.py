"""Prepares a query's answer for a page."""

import json
from typing import Any

from django.conf import settings

from exports.rdf.lookup import IDENTIFIER
from exports.sparql.public import Answer

JSON_RESULTS = "application/sparql-results+json"
_ROWS_SHOWN, _BYTES_SHOWN = 1000, 5_000_000


def shown(answer: Answer) -> dict[str, Any]:
    """Return the template context that shows an answer as a table, as triples, or as yes or no."""
    with answer.file as file:
        content = file.read(_BYTES_SHOWN + 1)
    if len(content) > _BYTES_SHOWN:
        return {"refusal": "The result is too long for this page. Add a LIMIT, or download it."}
    if answer.media_type != JSON_RESULTS:
        lines = content.decode().split("\n")[:-1]
        return {"count": len(lines), "triples": "\n".join(lines[:_ROWS_SHOWN]), "most": _ROWS_SHOWN}
    result = json.loads(content)
    if "boolean" in result:
        return {"verdict": "Yes" if result["boolean"] else "No"}
    variables, solutions = result["head"]["vars"], result["results"]["bindings"]
    rows = [[_cell(solution.get(name, {})) for name in variables] for solution in solutions[:_ROWS_SHOWN]]
    return {"count": len(solutions), "variables": variables, "rows": rows, "most": _ROWS_SHOWN}


def _cell(term: dict[str, Any]) -> tuple[str, str]:
    """Return a term's text, and the path of its page if it is one of our identifiers."""
    value = str(term.get("value", ""))
    path = value.removeprefix(settings.BASE_URL) if term.get("type") == "uri" else ""
    return (path, path) if IDENTIFIER.fullmatch(path) else (value, "")
