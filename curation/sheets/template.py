"""Writes the change sheet's template: an empty sheet with drop-downs, and its explanations and examples."""

from typing import IO, Any

from ledger.formats.spreadsheets import add_table, new_workbook
from taxonomy.planning.part import word_in_rows, writable_row_types
from taxonomy.rcc5.relations import PHRASES
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.fact_kinds import FactKind, FactKinds
from taxonomy.vocabulary.fact_values import FactField, FieldType
from taxonomy.vocabulary.operation_types import OperationType, Registry

_COLUMNS = {
    "event": "A label. Rows that share it are one event, whose date, source and people are given once.",
    "date": "When the change was published: 1999, 1999-04 or 1999-04-03.",
    "operation": "The kind of change. The sheet Operations explains each.",
    "taxon": "The taxon that is moved or described, or whose synonyms change. A fact may also be about a synonym.",
    "before": "The taxa before the change. Separate several with |.",
    "after": "The taxa after the change, with their authorship. Separate several with |.",
    "major": "In a merger or split, the dominant taxon. By default the one whose name is on both sides.",
    "rank": "Of a new taxon, where its name does not show it.",
    "parent": "Of a new taxon, where its name does not show it.",
    "property": "What “set” changes, the kind of a fact or of an added synonym, or the relation of “relate”.",
    "source": "The publication. Separate several with |.",
    "performed_by": "Who made the change.",
    "reported_by": "Who reported it.",
    "end_date": "Only for what holds for a limited time.",
    "id": "A label for the row, so that another can name it as its cause.",
    "caused_by": "The id of the row that causes this one.",
    "note": "Anything that the editors should know.",
}
_WIDTHS = [16, 12, 16, 24, 34, 44, 14, 12, 14, 18, 26, 16, 16, 12, 8, 10, 40]
# An invented history: event, date, operation, taxon, before, after, then any other cells.
_EXAMPLES: tuple[tuple[str, str, str, str, str, str, dict[str, str]], ...] = (
    ("first list", "1900", "create", "", "", "Aidae", {"rank": "family", "source": "Smith 1900"}),
    ("first list", "", "create", "", "", "Bidae", {"rank": "family"}),
    ("first list", "", "create", "", "", "Aus Smith, 1900", {"rank": "genus", "parent": "Aidae"}),
    ("first list", "", "create", "", "", "Bus Smith, 1900", {"rank": "genus", "parent": "Bidae"}),
    ("first list", "", "create", "", "", "Aus albus Smith, 1900", {}),
    ("first list", "", "create", "", "", "Aus niger Smith, 1900", {}),
    ("first list", "", "create", "", "", "Bus major Smith, 1900", {}),
    ("first list", "", "create", "", "", "Bus falsus Smith, 1900", {}),
    ("", "1905", "end", "", "Bus falsus", "", {"note": "The specimen was a fake."}),
    ("", "1910", "move", "Bus", "Bidae", "Aidae", {}),
    ("", "1915", "add-synonym", "Aus albus", "", "Aus niveus Brown, 1912", {"property": "heterotypic"}),
    ("", "1920", "split", "", "Aus niger", "Aus niger | Aus ater Jones, 1920", {}),
    ("", "1925", "senior-synonym", "", "Aus ater", "Aus niger", {}),
    ("", "1930", "subdivide", "", "Aus albus", "Aus albus albus | Aus albus minor Jones, 1930", {}),
    ("", "1935", "combine", "", "Aus albus albus | Aus albus minor", "Aus albus", {}),
    ("", "1940", "recircumscribe", "", "Aus albus", "Aus albus", {"note": "Without the island population."}),
    ("", "1945", "complex", "", "Aus niger | Aus ater", "Aus niger | Aus fuscus Lee, 1945", {}),
    (
        "revision",
        "1950",
        "merge",
        "",
        "Aus | Bus",
        "Aus",
        {"id": "m1", "source": "Lee 1950", "performed_by": "Lee"},
    ),
    ("revision", "", "replace", "", "Bus major", "Aus major (Smith, 1900)", {"caused_by": "m1"}),
    ("", "1955", "set", "Aus albus", "", "White snail", {"property": "vernacular name@en"}),
    ("", "1956", "fact", "Aus albus", "", "Peru | Chile {status: introduced}", {"property": "distribution"}),
    (
        "",
        "1957",
        "fact",
        "Aus albus",
        "Chile",
        "",
        {"property": "distribution", "note": "It has died out there."},
    ),
    ("", "1960", "remove-synonym", "Aus albus", "Aus niveus", "", {}),
    ("", "1965", "synonym", "", "Aus fuscus", "Aus niger", {}),
    ("", "1970", "direct-synonym", "", "Aus major", "Aus albus", {}),
    ("", "1975", "homonym", "", "Aus albus", "Aus albus Green, 1970", {}),
    ("lump", "1980", "lower", "", "Aus fuscus", "Aus niger fuscus Lee, 1945", {}),
    ("lump", "", "merge", "", "Aus niger | Aus fuscus", "Aus niger", {}),
    ("split", "1985", "split", "", "Aus niger", "Aus niger | Aus fuscus Lee, 1945", {}),
    ("split", "", "raise", "", "Aus niger fuscus", "Aus fuscus", {}),
    (
        "",
        "1990",
        "possible-heir",
        "",
        "Aus albus",
        "Aus major",
        {"note": "Some old records may be of Aus major."},
    ),
    ("", "1995", "no-heir", "", "Aus albus", "Aus major", {"note": "The specimens were checked."}),
)
_LAST_ROW = 5000


def write_template(registry: Registry, output: IO[bytes]) -> None:
    operations = [
        [word_in_rows(kind), kind.label, kind.explanation, *_cells_for(kind)]
        for kind in registry.types.values()
    ]
    operations += [
        [kind.word, kind.label, kind.explanation, *kind.hints] for kind in writable_row_types() if kind.hints
    ]
    choices = {
        "operation": [row[0] for row in operations],
        "rank": [*ranks.ORDERED, *ranks.UNORDERED],
        "property": [
            *registry.offered_properties,
            *(kind.key for kind in FactKinds()),
            *properties.SYNONYM_PREDICATES,
            *PHRASES.values(),
            "intersects",
        ],
    }
    with new_workbook(output) as book:
        _add_drop_downs(add_table(book, "Changes", list(_COLUMNS), [], _WIDTHS), choices)
        headings = ("word", "meaning", "explanation", "in “taxon”", "in “before”", "in “after”")
        add_table(book, "Operations", headings, operations, [18, 24, 105, 20, 32, 34])
        fact_headings = (
            "property",
            "explanation",
            "values",
            "details, as in Peru {status: introduced; doubtful: yes}",
        )
        add_table(book, "Facts", fact_headings, map(_fact_kind, FactKinds()), [22, 105, 48, 90])
        add_table(book, "Examples", list(_COLUMNS), map(_example, _EXAMPLES), _WIDTHS)
        add_table(book, "Columns", ("column", "what it holds"), _COLUMNS.items(), [16, 100])
        rows = [
            ["".join(values[row : row + 1]) for values in choices.values()]
            for row in range(max(map(len, choices.values())))
        ]
        add_table(book, "Lists", [f"{column} list" for column in choices], rows, [20]).hide()


def _cells_for(kind: OperationType) -> list[str]:
    roles = map(kind.role, ("taxon", "before", "after"))
    return [f"{role.label} ({role.arity if role.least else 'optional'})" if role else "" for role in roles]


def _fact_kind(kind: FactKind) -> list[str]:
    main, *details = kind.fields
    values = "several, separated by |" if kind.is_many else "one"
    return [kind.key, kind.explanation, f"{values}: {_described(main)}", "; ".join(map(_described, details))]


def _described(field: FactField) -> str:
    is_free = field.type in (FieldType.TEXT, FieldType.AREA)
    return field.name if is_free else f"{field.name} ({field.expectation})"


def _example(example: tuple[str, str, str, str, str, str, dict[str, str]]) -> list[str]:
    cells = dict(zip(_COLUMNS, example[:6], strict=False)) | example[6]
    return [cells.get(column, "") for column in _COLUMNS]


def _add_drop_downs(sheet: Any, choices: dict[str, list[str]]) -> None:
    for column, (name, explanation) in enumerate(_COLUMNS.items()):
        rule: dict[str, Any] = {"validate": "any", "input_title": name, "input_message": explanation}
        if name in choices:
            letter = "ABC"[list(choices).index(name)]
            # A rank may be one for each taxon, and a property may have a language, so those lists only suggest.
            rule |= {"validate": "list", "show_error": name == "operation"}
            rule["source"] = f"=Lists!${letter}$2:${letter}${len(choices[name]) + 1}"
        sheet.data_validation(1, column, _LAST_ROW, column, rule)
