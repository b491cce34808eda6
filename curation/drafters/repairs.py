"""Drafts the corrections that repair the names which the first release stored damaged."""

from collections import defaultdict
from datetime import date
from itertools import count, islice
from typing import NamedTuple

from curation.submission import Submission
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.models import Classification, Lifespan, Name, Synonymy
from taxonomy.models.concepts import NAME_FIELDS
from taxonomy.names.damage import repaired
from taxonomy.names.marks import Marks
from taxonomy.names.parsing import ParsedName
from taxonomy.vocabulary.amendment_types import CORRECT_NAME, REPAIR
from taxonomy.vocabulary.fact_kinds import kind_marked_by
from taxonomy.vocabulary.fact_rows import FACT
from taxonomy.vocabulary.findings import Code, Finding

TITLE = "Repair of damaged names"
_MOST_EXAMPLES = 3


class Repair(NamedTuple):
    name_path: str
    stored: ParsedName
    right: ParsedName
    marks: Marks
    # The first taxon to bear the name, if any did, and the day on which it entered or the name was listed.
    concept_path: str
    day: date


def repairs_for(classification: Classification) -> list[Repair]:
    """Return a repair for each damaged name that the classification has ever accepted or listed."""
    repairs: dict[str, Repair] = {}
    for model, name in ((Lifespan, "concept__name"), (Synonymy, "name")):
        periods = model.objects.filter(concept__classification=classification).order_by("start", "pk")
        columns = (f"{name}__path", "concept__path", "start", *(f"{name}__{field}" for field in NAME_FIELDS))
        for path, concept_path, day, *fields in periods.values_list(*columns).iterator():
            if path not in repairs and (found := repaired(stored := ParsedName(*fields))):
                repairs[path] = Repair(path, stored, *found, concept_path if model is Lifespan else "", day)
    return list(repairs.values())


def advice_to_repair(classification: Classification) -> list[Finding]:
    """Warn the author of a new version that its names may not match those on record, if any of those are damaged."""
    repairs = list(islice(filter(_can_be_corrected, repairs_for(classification)), _MOST_EXAMPLES))
    if not repairs:
        return []
    examples = "; ".join(repair.stored.verbatim for repair in repairs)
    message = (
        f"Names on record were misread, and may be taken for other taxa than this file's, such as {examples}. "
        "Repair them first, with the command “repair” or under “Names to repair” in the review queue."
    )
    return [Finding(Code.DAMAGED_NAMES, message)]


def _can_be_corrected(repair: Repair) -> bool:
    """Tell whether the right name is still free. If it is not, only a merger helps, and a new version proposes that."""
    right = repair.right
    twins = Name.objects.filter(key=right.key, authorship_key=right.authorship_key, rank=right.rank)
    return not twins.exclude(path=repair.name_path).exists()


def repair_of_names(classification: Classification) -> Submission:
    """Draft a correction for each damaged name. What its marks said becomes facts, from the day that it was first used."""
    repairs, numbers = repairs_for(classification), count(1)
    corrections = [
        DraftOperation(
            next(numbers),
            CORRECT_NAME.word,
            before=(repair.name_path,),
            after=(repair.right.canonical if repair.right.authorship else repair.right.verbatim,),
            authorship=repair.right.authorship,
            rank=(repair.right.rank,),
            property=REPAIR,
            note=f"It was given as “{repair.stored.verbatim}”.",
        )
        for repair in repairs
    ]
    facts: dict[date, list[DraftOperation]] = defaultdict(list)
    for repair in repairs:
        for mark, texts in repair.marks.values(of_a_synonym=not repair.concept_path).items():
            kind, subject = kind_marked_by(mark), repair.concept_path or repair.name_path
            values = tuple(kind.write(kind.value_of(text)) for text in texts)
            facts[repair.day].append(
                DraftOperation(next(numbers), FACT.word, subject, after=values, property=kind.key)
            )
    events = [DraftEvent(TITLE, operations=corrections)] if corrections else []
    events += [DraftEvent("Marks on names", day.isoformat(), operations=rows) for day, rows in facts.items()]
    return Submission(TITLE, Draft(events), rows_read=len(repairs))
