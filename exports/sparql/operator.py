"""Runs the operator's SPARQL queries. They have no limits, so nothing here may be offered to the public."""

from typing import IO

from pyoxigraph import QueryBoolean, QuerySolutions, RdfFormat

from exports.publication.checkpoints import leased_checkpoint
from exports.rdf.terms import prefixes
from exports.sparql.confined import write_table
from ledger.errors import Refusal


def write_answer(query: str, output: IO[bytes]) -> None:
    with leased_checkpoint() as checkpoint:
        try:
            answer = checkpoint.open().query(query, prefixes=prefixes(), use_default_graph_as_union=True)
            if isinstance(answer, QueryBoolean):
                output.write(b"true\n" if answer else b"false\n")
            elif isinstance(answer, QuerySolutions):
                write_table(answer, output)
            else:
                answer.serialize(output, RdfFormat.N_TRIPLES)
        except SyntaxError as error:
            raise Refusal(f"This is not a SPARQL SELECT, ASK, CONSTRUCT or DESCRIBE query: {error}") from None
        except (RuntimeError, ValueError) as error:
            raise Refusal(f"The query failed: {error}") from None
