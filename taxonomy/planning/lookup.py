"""Finds the existing concept that a cell means."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from rapidfuzz.distance import DamerauLevenshtein

from taxonomy.draft import ROW_MARK
from taxonomy.history import timeline
from taxonomy.history.planned_records import PlannedConcept, PlannedName
from taxonomy.identifiers import cannot_be_a_name, paths_meant_by
from taxonomy.names.credit import closest
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code, listed

Named = TypeVar("Named", bound=PlannedConcept | PlannedName)


def best_matches(wanted: ParsedName, candidates: Iterable[Named]) -> list[Named]:
    """Return the candidates that `wanted` could be. Of several, return those whose authorships fit best."""
    if wanted.rank in ("subspecies", "subgenus") and "." not in wanted.canonical:
        wanted = wanted.with_rank("")  # Without a marker, the rank was only a guess from the name's shape.
    possible = [candidate for candidate in candidates if wanted.could_be(candidate.parsed)]
    if len(possible) > 1:
        return closest(wanted.authorship, possible, lambda match: match.parsed.authorship) or possible
    return possible


def is_pointer(sim: Simulation, text: str) -> bool:
    """Say whether `text` is an identifier or a row's id, rather than a name."""
    return text.startswith(ROW_MARK) or cannot_be_a_name(text) or bool(_identified(sim, text))


def _identified(sim: Simulation, text: str) -> list[PlannedConcept]:
    if text in sim.identified:
        return [sim.identified[text]]
    if paths := paths_meant_by(text, sim.classification.slug):
        sim.give_paths()
    return [sim.workspace.by_path[path] for path in paths if path in sim.workspace.by_path]


def ever_meant(sim: Simulation, text: str) -> list[PlannedConcept]:
    """Return every concept, living or not, that `text` could mean."""
    if (meant := sim.notation.concepts_meant(text)) is not None:
        return meant
    if text.startswith(ROW_MARK):
        return list(sim.row_concepts.get(text.removeprefix(ROW_MARK), ()))
    if is_pointer(sim, text):
        return _identified(sim, text)
    wanted = parse_name(text)
    return best_matches(wanted, sim.workspace.named(wanted.key))


def living_meant(sim: Simulation, text: str) -> list[PlannedConcept]:
    return [concept for concept in ever_meant(sim, text) if sim.is_alive(concept)]


def pick_among(sim: Simulation, text: str, concepts: Sequence[PlannedConcept]) -> list[PlannedConcept]:
    """Return those of `concepts` that `text` means. They need not have entered yet."""
    if (picked := sim.notation.concepts_picked(text, concepts)) is not None:
        return picked
    if is_pointer(sim, text):
        return [concept for concept in ever_meant(sim, text) if concept in concepts]
    return best_matches(parse_name(text), concepts)


def find_living(
    sim: Simulation,
    text: str,
    row: int | None,
    column: str,
    fits: Callable[[PlannedConcept], bool] | None = None,
) -> PlannedConcept | None:
    """Return the one living concept that `text` means, or None with a finding. `fits` may settle a tie."""
    matches = living_meant(sim, text)
    if fits and len(matches) > 1:
        matches = [concept for concept in matches if fits(concept)] or matches
    if len(matches) == 1:
        return matches[0]
    if matches:
        report_ambiguity(sim, text, matches, row, column)
    else:
        sim.report(*_why_absent(sim, text), row, column)
    return None


def report_ambiguity(
    sim: Simulation, text: str, matches: list[PlannedConcept], row: int | None, column: str
) -> None:
    sim.give_paths()
    choices = listed([_told_apart(sim, concept) for concept in matches], most=20)
    message = f"“{text}” could mean: {choices}. Add the authorship, or use the identifier."
    sim.report(Code.AMBIGUOUS_NAME, message, row, column)


def _told_apart(sim: Simulation, concept: PlannedConcept) -> str:
    parent = sim.parent_of(concept)
    return f"{concept} ({concept.rank}{f' in {parent}' if parent else ''}, {concept.path})"


def failed_row(sim: Simulation, text: str) -> int | None:
    """Return the number of the row that would have made the concept which `text` means, had it not failed."""
    return sim.failures.get(text) or (
        None if text.startswith(ROW_MARK) else sim.failures.get(parse_name(text).key)
    )


def _why_absent(sim: Simulation, text: str) -> tuple[Code, str]:
    """Return the code and the message that explain why `text` means no living concept."""
    when = sim.event.date
    if failed := failed_row(sim, text):
        what = "Its taxon" if sim.event.is_listing and text.startswith(ROW_MARK) else f"“{text}”"
        return (
            Code.DEPENDS_ON_ERROR,
            f"{what} would come from row {sim.shown(failed)}, which is in error or left out.",
        )
    meant = ever_meant(sim, text)
    if ended := [concept for concept in meant if timeline.has_entered(concept, sim.now)]:
        return Code.ALREADY_ENDED, _how_it_ended(max(ended, key=timeline.expiry_day))
    if meant:
        entry = min((concept.entries[0] for concept in meant), key=lambda operation: operation.moment)
        advice = " A “create” row can let it enter earlier." if entry.merely_lists else ""
        return (
            Code.UNKNOWN_NAME,
            f"“{text}” is not there yet on {when}: it enters with {entry.event}.{advice}",
        )
    if text.startswith(ROW_MARK):
        return Code.UNKNOWN_ID, f"No earlier row with the id “{text.removeprefix(ROW_MARK)}” makes a taxon."
    hint = "" if is_pointer(sim, text) else _hint(sim, parse_name(text))
    return Code.UNKNOWN_NAME, f"No taxon “{text}” is accepted in {sim.classification} on {when}.{hint}"


def _how_it_ended(concept: PlannedConcept) -> str:
    if not concept.exits:
        return (
            f"{concept} had already ended on {timeline.expiry_day(concept)}, with {concept.entries[0].event}."
        )
    ending = concept.exits[0]
    became = f" It became {listed([str(result) for result in ending.after])}." if ending.after else ""
    where = ending.event if ending.is_approved else f"row {ending.row}"
    return f"{concept} had already ended on {ending.event.date}, with {where}.{became}"


def _hint(sim: Simulation, wanted: ParsedName) -> str:
    """Return a sentence that points to the name's accepted taxon or to a similar name, or an empty string."""
    for lister, name in sim.workspace.listers(wanted.key):
        if sim.is_alive(lister) and timeline.values_at(lister, name, sim.now):
            return f" {name} is a synonym of {lister}."
    near = [concept for concept in sim.workspace.named(wanted.key) if sim.is_alive(concept)]
    if not near and wanted.specific:
        genera = living_meant(sim, wanted.genus)
        siblings = [child for genus in genera for child in sim.living_children(genus)]
        near = [child for child in siblings if DamerauLevenshtein.distance(child.parsed.key, wanted.key) <= 2]
    return f" Did you mean {listed([str(concept) for concept in near], most=3)}?" if near else ""
