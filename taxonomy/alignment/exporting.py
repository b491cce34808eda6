"""Writes an alignment in Euler/X's format."""

import re
from collections import Counter
from collections.abc import Iterator

from ledger.errors import Refusal
from taxonomy.alignment.building import Alignment
from taxonomy.identifiers import short_identifier
from taxonomy.rcc5.euler import NO_COVERAGE, EulerFile, Taxonomy, euler_lines
from taxonomy.rcc5.problem import Problem, Region


def as_euler(alignment: Alignment, problem: Problem) -> Iterator[str]:
    """Return the lines of an Euler/X file for the alignment.

    A name that the format cannot hold, or that two concepts share, is replaced by the short identifier.
    """
    file, names = EulerFile(), {}
    for side in (alignment.left, alignment.right):
        abbreviation = alignment.side_label(side).replace(" ", "-") + "-again" * (
            side.day == alignment.left.day
            and side.classification == alignment.left.classification
            and side is alignment.right
        )
        if not side.nodes:
            raise Refusal(f"Nothing is accepted in {side.classification} on {side.day}.")
        counts = Counter(node.key for node in side.nodes.values())
        for key, node in side.nodes.items():
            is_plain = (
                counts[node.key] == 1
                and node.canonical != NO_COVERAGE
                and re.fullmatch(r"[\w -]+", node.canonical)
            )
            names[key] = (
                f"{abbreviation}.{node.canonical.replace(' ', '_') if is_plain else short_identifier(node.path)}"
            )
        parents = {names[key]: names[parent] if parent else None for key, parent in side.parents.items()}
        file.taxonomies.append(
            Taxonomy(abbreviation, re.sub(r"\W+", "_", side.classification.title), parents)
        )

    def renamed(region: Region) -> Region:
        return Region(*(tuple(names[key] for key in keys) for keys in region))

    file.statements = [
        statement._replace(left=renamed(statement.left), right=renamed(statement.right))
        for statement in problem.statements
    ]
    file.uncovered = {names[key] for key in problem.uncovered if key in names}
    return (f"{line}\n" for line in euler_lines(file))
