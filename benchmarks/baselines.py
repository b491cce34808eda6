"""This script times the bare libraries at the work that Secundum is compared with, and makes an editor's token.

`Installation.run_baseline` names one function and its arguments, and reads the result that is printed.
"""

import csv
import io
import sqlite3
import sys
import tempfile
import time
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

import nameparser
import psycopg2
import pyoxigraph
import rdflib

_TABLE_PREFIXES = ("taxonomy_", "curation_", "ledger_", "publishing_")
_TRIPLES_AT_ONCE = _ROWS_AT_ONCE = 100_000


def parse_names(checklist: str) -> float:
    with Path(checklist).open(newline="") as file:
        names = [f"{row['scientificName']} {row['authorship']}" for row in csv.DictReader(file)]
    started = time.perf_counter()
    for name in names:
        with suppress(nameparser.UnparsableNameError):
            nameparser.parse(name)
    return time.perf_counter() - started


def insert_into_sqlite(source: str, target: str) -> float:
    """Time copying the rows of one database into an empty one, with the same indexes, checks and durability."""
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        tables = [
            name
            for (name,) in old.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            if name.startswith(_TABLE_PREFIXES)
        ]
        new.executescript("PRAGMA foreign_keys=ON; PRAGMA synchronous=FULL; PRAGMA cache_size=-24000")
        seconds = 0.0
        # Parents first, or SQLite would search for the children of each.
        for table in _parents_first([table for table in tables if table != "taxonomy_classification"]):
            reading = old.execute(f"SELECT * FROM {table}")
            while rows := reading.fetchmany(_ROWS_AT_ONCE):
                started = time.perf_counter()
                new.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' * len(rows[0]))})", rows)
                seconds += time.perf_counter() - started
        started = time.perf_counter()
        new.commit()
        return seconds + time.perf_counter() - started


def _parents_first(tables: list[str]) -> list[str]:
    first = ["ledger_user", "ledger_revision", "curation_proposal", "publishing_reference"]
    first += [f"taxonomy_{model}" for model in ("name", "concept", "event", "operation")]
    return [*first, *(table for table in tables if table not in first)]


def insert_into_postgres(source: str, target: str) -> float:
    with closing(psycopg2.connect(source)) as old, closing(psycopg2.connect(target)) as new:
        reading, writing, texts = old.cursor(), new.cursor(), {}
        reading.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
        for (table,) in reading.fetchall():
            if table.startswith(_TABLE_PREFIXES) and table != "taxonomy_classification":
                texts[table] = io.BytesIO()
                reading.copy_expert(f"COPY {table} TO STDOUT", texts[table])
        started = time.perf_counter()
        for table, text in texts.items():
            text.seek(0)
            writing.copy_expert(f"COPY {table} FROM STDIN", text)
        new.commit()
        return time.perf_counter() - started


def bulk_load(dump: str) -> float:
    """Time Oxigraph as it loads a file of N-Quads into an empty store beside it, on all processors."""
    with tempfile.TemporaryDirectory(dir=Path(dump).parent) as folder:
        started = time.perf_counter()
        store = pyoxigraph.Store(folder)
        store.bulk_load(path=dump, format=pyoxigraph.RdfFormat.N_QUADS)
        store.flush()
        seconds = time.perf_counter() - started
        del store  # Closes it.
        return seconds


def through_rdflib(dump: str) -> float:
    """Time rdflib as it builds a graph of the dump's triples and writes it. Reading the dump is not counted."""
    graph, seconds, quads = rdflib.Graph(), 0.0, pyoxigraph.parse(path=dump)
    while batch := [
        [_constructor_arguments(term) for term in quad.triple] for quad in islice(quads, _TRIPLES_AT_ONCE)
    ]:
        started = time.perf_counter()
        for triple in batch:
            subject, predicate, value = (
                rdflib.URIRef(term[0]) if len(term) == 1 else rdflib.Literal(*term) for term in triple
            )
            graph.add((subject, predicate, value))
        seconds += time.perf_counter() - started
    started = time.perf_counter()
    graph.serialize(f"{dump}.nt", "nt", encoding="utf-8")
    seconds += time.perf_counter() - started
    Path(f"{dump}.nt").unlink()
    return seconds


def _constructor_arguments(term: object) -> tuple:
    if isinstance(term, pyoxigraph.Literal):
        return (
            term.value,
            term.language,
            None if term.language or term.datatype.value.endswith("#string") else term.datatype.value,
        )
    return (str(term)[1:-1],)


def editors_token() -> str:
    import django

    django.setup()
    from rest_framework.authtoken.models import Token

    from ledger.models import User

    user = User.objects.get_or_create(username="benchmark", defaults={"is_superuser": True})[0]
    return str(Token.objects.get_or_create(user=user)[0].key)


def editors_cookie() -> str:
    """Sign the account of `editors_token` in, and return the cookie of its session."""
    token = editors_token()
    from django.test import Client

    from ledger.models import User

    client = Client()
    client.force_login(User.objects.get(auth_token=token), "ledger.authentication.AccountBackend")
    return f"sessionid={client.cookies['sessionid'].value}"


if __name__ == "__main__":
    print(globals()[sys.argv[1]](*sys.argv[2:]))
