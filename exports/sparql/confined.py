"""Runs one public query in a process of its own, reading a task from standard input and writing out the answer.

It loads no Django, so that it starts quickly and holds no secret.
"""

import csv
import io
import json
import os
import re
import resource
import sys
from contextlib import suppress
from typing import IO, Any

from pyoxigraph import (
    Literal,
    NamedNode,
    QueryBoolean,
    QueryResultsFormat,
    QuerySolutions,
    RdfFormat,
    Store,
)

from ledger.text import guard_cell

# Exit statuses. The reason, or on success the answer's media type, is the last line of standard error.
REFUSED, TOO_LARGE = 3, 4

_ESCAPED_LETTER = re.compile(r"\\(?:u|U0000)00([4-7][0-9A-Fa-f])")
_UPDATE = re.compile(r"\b(INSERT|DELETE|LOAD|CLEAR|DROP|CREATE|ADD|MOVE|COPY)\b", re.IGNORECASE)


class Refused(Exception):
    """The query asks for something that is not allowed here."""

    pass


def limit_resources(seconds: float, memory_bytes: int, result_bytes: int) -> None:
    os.nice(10)
    # The time limit here only ends a query whose server has died.
    limits = {resource.RLIMIT_CPU: int(2 * seconds) + 5, resource.RLIMIT_CORE: 0}
    for kind, most in (
        limits | {resource.RLIMIT_DATA: memory_bytes, resource.RLIMIT_FSIZE: result_bytes}
    ).items():
        hard = resource.getrlimit(kind)[1]
        resource.setrlimit(kind, (most if hard == resource.RLIM_INFINITY else min(most, hard),) * 2)


def forbid_connections() -> None:
    """Forbid this process to connect or to start programs, where the kernel and libseccomp allow it.

    This is a second guard: SERVICE is refused in any case.
    """
    with suppress(ImportError, OSError, RuntimeError):
        import pyseccomp

        rules = pyseccomp.SyscallFilter(pyseccomp.ALLOW)
        for call in ("socket", "connect", "execve"):
            rules.add_rule(pyseccomp.ERRNO(1), call)
        rules.load()


def _parses(query: str, options: dict[str, Any]) -> bool:
    try:
        Store().query(query, **options)
    except SyntaxError:
        return False
    return True


def _spelled_out(query: str) -> str:
    """Return the query with each escaped ASCII letter written as the letter itself."""
    return _ESCAPED_LETTER.sub(
        lambda match: letter if (letter := chr(int(match[1], 16))).isalpha() else match[0], query
    )


def _misspelled(query: str, word: str) -> str:
    """Return the query with `word` misspelled throughout.

    Where `word` is only text, a variable or part of an address, the query is as sound as before.
    """
    return re.sub(
        word, lambda match: f"{match[0][0]}q{match[0][1:]}", _spelled_out(query), flags=re.IGNORECASE
    )


def _check(query: str, options: dict[str, Any]) -> None:
    """Refuse a query that uses SERVICE. The real parser decides what is a keyword, on a copy that cannot hold it."""
    if "service" not in _spelled_out(query).lower():
        return
    try:
        Store().query(_misspelled(query, "service"), **options)
    except SyntaxError as error:
        as_graphs = re.sub(r"service(\s*silent)?", "GRAPH", _spelled_out(query), flags=re.IGNORECASE)
        if _parses(_misspelled(as_graphs, "service"), options):
            raise Refused("SERVICE is not allowed: a query here can read only this dataset.") from None
        raise error from None


def _dataset(task: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    """Return the options that say which graphs the query reads.

    The request's graphs overrule the query's FROM. Without either, the default graph is the union of all.
    """
    if task["default_graphs"] or task["named_graphs"]:
        default, named = (
            [NamedNode(address) for address in task[key]] for key in ("default_graphs", "named_graphs")
        )
        return {"default_graph": default, "named_graphs": named}
    query = task["query"]
    has_from = "from" in _spelled_out(query).lower() and not _parses(_misspelled(query, "from"), options)
    return {"use_default_graph_as_union": not has_from}


def answer(task: dict[str, Any], output: IO[bytes]) -> str:
    """Run the task's query, write its result to `output`, and return the result's media type."""
    options = {"prefixes": task["prefixes"], "base_iri": task["base"]}
    _check(task["query"], options)
    result = Store.read_only(task["store"]).query(task["query"], **options, **_dataset(task, options))
    if not isinstance(result, QuerySolutions | QueryBoolean):
        rdf_format = RdfFormat.from_media_type(
            task["graph_type"].replace("text/plain", "application/n-triples")
        )
        result.serialize(output, rdf_format)
        return str(task["graph_type"])
    if task["results_type"] == "text/csv" and isinstance(result, QuerySolutions):
        write_table(result, output)
    else:
        result.serialize(output, QueryResultsFormat.from_media_type(task["results_type"]))
    return str(task["results_type"])


def write_table(solutions: QuerySolutions, output: IO[bytes]) -> None:
    """Write solutions as SPARQL's CSV, but mark as text what a spreadsheet would run as a formula."""
    lines = io.TextIOWrapper(output, "utf-8", newline="")
    try:
        writer = csv.writer(lines)
        writer.writerow([variable.value for variable in solutions.variables])
        writer.writerows([_cell(value) for value in solution] for solution in solutions)
    finally:
        lines.detach()


def _cell(value: object) -> str:
    if isinstance(value, Literal):
        # A negative number must stay a number.
        return (
            value.value
            if re.fullmatch(r"[-+][\d.]+([eE][-+]?\d+)?", value.value)
            and value.datatype.value[-6:] != "string"
            else guard_cell(value.value)
        )
    return value.value if isinstance(value, NamedNode) else "" if value is None else str(value)


def _undeclared_prefixes(task: dict[str, Any]) -> list[str]:
    """Return the prefixes that the query uses undeclared. The parser only says which characters it expected."""
    code = re.sub(r"""<[^\s<>]*>|"[^"\n]*"|'[^'\n]*'|#.*""", " ", task["query"])
    declared = {*task["prefixes"], *re.findall(r"(?i)PREFIX\s+([\w-]+):", code)}
    return [
        prefix
        for prefix in dict.fromkeys(re.findall(r"(?<![\w:?$.-])([A-Za-z][\w-]*):", code))
        if prefix not in declared
    ]


def main() -> int:
    task = json.load(sys.stdin)
    forbid_connections()
    limit_resources(task["seconds"], task["memory_bytes"], task["result_bytes"])
    try:
        last_line, status = answer(task, sys.stdout.buffer), 0
        sys.stdout.buffer.flush()
    except SyntaxError as error:
        note = " This endpoint is read-only." if _UPDATE.search(task["query"]) else ""
        note += "".join(
            f" The prefix “{prefix}” is not declared." for prefix in _undeclared_prefixes(task)[:3]
        )
        last_line, status = (
            f"This is not a SPARQL SELECT, ASK, CONSTRUCT or DESCRIBE query.{note} {error}",
            REFUSED,
        )
    except (Refused, ValueError, RuntimeError) as error:
        last_line, status = str(error), REFUSED
    except OSError as error:
        if "too large" not in str(error):
            raise
        last_line, status = "", TOO_LARGE
    print(" ".join(last_line.split())[:1000], file=sys.stderr, flush=True)
    return status


if __name__ == "__main__":
    os._exit(main())  # Output that is past the limit must not be flushed again.
