"""The operator's SPARQL queries. They have no limits, so nothing here may be offered to the public."""

from typing import IO

from pyoxigraph import BlankNode, Literal, NamedNode, QueryBoolean, QuerySolutions, RdfFormat, Triple

from exports.checkpoints import leased_checkpoint
from exports.rdf.terms import prefixes
from ledger.delimited import write_csv
from ledger.errors import Refusal
from ledger.text import guard_cell


def write_answer(query: str, output: IO[bytes]) -> None:
    with leased_checkpoint() as checkpoint:
        try:
            answer = checkpoint.open().query(query, prefixes=prefixes(), use_default_graph_as_union=True)
            if isinstance(answer, QueryBoolean):
                output.write(b"true\n" if answer else b"false\n")
            elif isinstance(answer, QuerySolutions):
                write_csv([[variable.value for variable in answer.variables]], output)
                write_csv(([_cell(value) for value in solution] for solution in answer), output)
            else:
                answer.serialize(output, RdfFormat.N_TRIPLES)
        except SyntaxError as error:
            raise Refusal(f"This is not a SPARQL SELECT, ASK, CONSTRUCT or DESCRIBE query: {error}") from None
        except (RuntimeError, ValueError) as error:
            raise Refusal(f"The query failed: {error}") from None


def _cell(value: NamedNode | BlankNode | Literal | Triple | None) -> str:
    if isinstance(value, Literal):
        # Only text is guarded: a negative number must stay a number.
        return (
            guard_cell(value.value)
            if value.datatype.value.endswith(("#string", "#langString"))
            else value.value
        )
    return value.value if isinstance(value, NamedNode) else "" if value is None else str(value)
