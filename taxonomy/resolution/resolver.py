"""Answers many questions about names in a few queries."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from ledger.database.batches import batches
from ledger.database.transactions import consistent_read
from ledger.text import clean_line, without_accents
from taxonomy.models import Classification, Concept, Placement
from taxonomy.models.concepts import NAME_FIELDS
from taxonomy.names.authors import Agreement
from taxonomy.names.combination import same_epithet
from taxonomy.names.credit import compare_authorships
from taxonomy.names.likeness import Likeness
from taxonomy.names.parsing import LATIN, MAX_NAME_LENGTH, ParsedName
from taxonomy.queries.succession import Change, Fate, Succession
from taxonomy.rcc5.relations import DISJOINT, EQUALS, INCLUDED_IN, INTERSECTS, compose
from taxonomy.resolution.answers import Answer, Candidate, Known, Question, Status, Via
from taxonomy.resolution.doubts import Note, on_the_authorship, on_the_spelling, on_the_use, words_on_record
from taxonomy.resolution.homonyms import Meant, are_homonyms, illegitimate_among, likeliest
from taxonomy.resolution.matching import Matched, Readings, Use, match_labels, match_readings
from taxonomy.resolution.meanings import Record, records_meant, uses_on
from taxonomy.resolution.possible_heirs import PossibleHeirs
from taxonomy.resolution.ranges import Ranges
from taxonomy.resolution.readings import Reading, may_have_an_epithet, readings_of
from taxonomy.resolution.unplaced import note_unplaced
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.dates import DateError, parse_date
from taxonomy.vocabulary.findings import listed
from taxonomy.vocabulary.operation_types import COMPLEX, MERGE, REPLACE, SPLIT
from taxonomy.vocabulary.properties import HOMOTYPIC, PARTIAL_KINDS

_BATCH = 5000
_NAMES_SHOWN = 4


@dataclass(slots=True)
class _Case:
    """A case is a question whose text fits some name, while it is being answered."""

    answer: Answer
    wanted: ParsedName
    day: date
    records: list[Record]
    uses: Meant
    notes: list[Note]


def resolve(questions: Iterable[Question], classification: Classification, target: date) -> Iterator[Answer]:
    """Yield an answer to each question, in order. A name without a date is taken as used on the target date."""
    for batch in batches(questions, _BATCH):
        with consistent_read():
            answers = _Resolver(classification, target).answers(list(dict.fromkeys(batch)))
            note_unplaced(answers.values(), classification, target)
        yield from (answers[question] for question in batch)


def _read(answer: Answer, target: date) -> tuple[Readings, date]:
    """Return the ways to read an answer's question, and the day on which its name was used."""
    question = answer.question
    try:
        day = parse_date(question.used).last_day if question.used else target
    except DateError as error:
        answer.notes.append(f"{error} The name was not looked up.")
        return (), target
    text, authorship = (clean_line(cell)[:MAX_NAME_LENGTH] for cell in (question.text, question.authorship))
    return tuple(readings_of(text, authorship)), day


def _label_of(question: Question) -> str:
    return clean_line(f"{question.written or question.text} {question.authorship}")[:MAX_NAME_LENGTH]


def _is_literal(chosen: tuple[Reading, Matched] | None) -> bool:
    """Say whether a text was found just as it was read, with nothing taken off and with any authorship that it gives."""
    if chosen is None or chosen[0].note or chosen[1].likeness:
        return False
    wanted, uses = chosen[0].name, chosen[1].uses
    return not wanted.authorship or any(use.name.authorship == wanted.authorship for use in uses)


def _case_of(answer: Answer, day: date, reading: Reading, match: Matched) -> _Case:
    wanted, answer.likeness = reading.name, match.likeness
    notes = [Note(reading.note, reading.is_doubtful)] * bool(reading.note)
    rank = ranks.normalise_rank(answer.question.rank) or wanted.rank
    records = records_meant(wanted, rank, match.uses, answer.notes)
    uses = [(use, record) for record in records for use in uses_on(record, day, wanted)]
    uses.sort(key=lambda meant: bool(meant[0].kind))
    if may_have_an_epithet(wanted, answer.question.authorship) and all(
        compare_authorships(wanted.authorship, use.name.authorship) <= Agreement.UNKNOWN for use, _ in uses
    ):
        answer.likeness = Likeness.HIGHER_TAXON
        notes.append(
            Note("The second word may be the epithet of a species that is not on record.", is_doubt=True)
        )
    return _Case(answer, wanted, day, records, uses, notes)


class _Resolver:
    def __init__(self, classification: Classification, target: date) -> None:
        self.classification, self.target = classification, target
        self.known: dict[int, Known] = {}

    def answers(self, questions: list[Question]) -> dict[Question, Answer]:
        answers = [Answer(question) for question in questions]
        read = [_read(answer, self.target) for answer in answers]
        matches = match_readings({readings for readings, _ in read}, self.classification)
        found = [matches.get(readings) for readings, _ in read]
        labels = [
            _label_of(question) if readings and (question.written or not _is_literal(match)) else ""
            for question, (readings, _), match in zip(questions, read, found, strict=True)
        ]
        by_label = match_labels(set(filter(None, labels)), self.classification)
        matched = [
            _case_of(answer, day, *chosen)
            for answer, (_, day), match, label in zip(answers, read, found, labels, strict=True)
            if (chosen := by_label.get(label, match))
        ]
        self._choose_among_homonyms(matched)
        self.known_words = words_on_record([case.wanted for case in matched if case.answer.likeness])
        concept_ids = {use.concept_id for case in matched for record in case.records for use in record}
        self.succession = Succession(concept_ids, self.target)
        fates = [self.succession.fate_of(pk) for pk in concept_ids]
        changes = {change for fate in fates for change in fate.changes}
        self._load(concept_ids | {pk for change in changes for pk in change.before + change.after})
        self.possible_heirs = PossibleHeirs({pk for fate in fates for pk in fate.passed}, self.target)
        placed = (case for case in matched if any(case.answer.question.whereabouts))
        divided = (self.succession.fate_of(use.concept_id).reached for case in placed for use, _ in case.uses)
        self.ranges = Ranges({pk for heirs in divided if len(heirs) > 1 for pk in heirs}, self.target)
        for case in matched:
            self._answer(case)
        return {answer.question: answer for answer in answers}

    def _choose_among_homonyms(self, cases: list[_Case]) -> None:
        self._tell_apart([case for case in cases if case.answer.question.higher])
        open_cases = [case for case in cases if are_homonyms(case.uses)]
        uses = [use for case in open_cases for use, _ in case.uses]
        illegitimate = illegitimate_among(uses, self.classification, self.target)
        for case in open_cases:
            used_on = case.day if case.answer.question.used else None
            case.uses = likeliest(
                case.uses, used_on, illegitimate, case.notes, is_bare=not case.wanted.authorship
            )

    def _load(self, concept_ids: set[int]) -> None:
        columns = ("pk", "path", *(f"name__{name_field}" for name_field in NAME_FIELDS))
        for batch in batches(concept_ids):
            for pk, path, *name in Concept.objects.filter(pk__in=batch).values_list(*columns):
                self.known[pk] = Known(ParsedName(*name), path, pk)

    def _tell_apart(self, cases: list[_Case]) -> None:
        """Keep in each case the uses that lie in most of the higher taxa that its question gives."""
        above = _higher_keys({use.concept_id for case in cases for use, _ in case.uses})
        for case in cases:
            given = {without_accents(name).casefold() for name in case.answer.question.higher}
            given -= {case.wanted.genus.casefold(), case.wanted.key}
            scores = [len(given & above[use.concept_id]) for use, _ in case.uses]
            case.uses = [
                use_and_record
                for use_and_record, score in zip(case.uses, scores, strict=True)
                if score == max(scores)
            ]
            higher_keys = above[case.uses[0][0].concept_id] - {case.uses[0][0].name.genus.casefold()}
            if given and not max(scores) and any(" " not in key for key in higher_keys):
                case.answer.is_elsewhere = True
                case.answer.notes.append(
                    "It lies in none of the higher taxa given, so another taxon may be meant."
                )

    def _answer(self, case: _Case) -> None:
        answer, is_settled_by_name = case.answer, False
        for use, record in case.uses:
            fate = self.succession.fate_of(use.concept_id)
            candidates = self._candidates(use, record, fate)
            case.notes += self.possible_heirs.notes(
                use.concept_id, fate.passed, case.day if answer.question.used else None
            )
            if len(candidates) > 1 and any(answer.question.whereabouts):
                candidates, note = self.ranges.narrowed(candidates, answer.question.whereabouts)
                case.notes.append(note)
                answer.is_settled_by_place = len(candidates) == 1
            if len(candidates) > 1 and (namesake := self._after_lump_and_split(use, fate, candidates)):
                other_names = listed(
                    [
                        candidate.current.name.canonical
                        for candidate in candidates
                        if candidate.current and candidate != namesake
                    ]
                )
                answer.notes.append(
                    f"Chosen by name: a merger and a split lie between, so it may in part be {other_names}."
                )
                candidates, is_settled_by_name = [namesake], True
            answer.candidates += [candidate for candidate in candidates if candidate not in answer.candidates]
            answer.notes += self._remarks(case, use, record)
        currents = {candidate.current or candidate.meant for candidate in answer.candidates}
        notes = [*case.notes, *self._differences(case, is_alone=len(currents) == 1)]
        answer.notes[:0] = [note.text for note in notes]
        answer.doubts = [note.text for note in notes if note.is_doubt]
        if len(currents) > 1:
            answer.status, answer.is_settled_by_place = Status.AMBIGUOUS, False
            answer.notes.append(
                "Several names fit. Give the authorship or a higher taxon."
                if are_homonyms(case.uses)
                else "The record cannot tell which of these it is."
            )
        else:
            is_doubtful = answer.doubts or is_settled_by_name or answer.is_elsewhere
            only = answer.candidates[0]
            answer.status = Status.CAUTION if is_doubtful and only.current else _status_of(only)

    def _differences(self, case: _Case, *, is_alone: bool) -> Iterator[Note]:
        """Yield notes on how the names that were found differ from the question."""
        answer, found = case.answer, [use.name for use, _ in case.uses]
        if answer.likeness:
            yield from on_the_spelling(case.wanted, found, answer.likeness, self.known_words)
        if is_alone or not are_homonyms(case.uses):
            yield from on_the_authorship(case.wanted, found[0])
        if is_alone:
            yield from self._parts_elsewhere(case)
            yield from on_the_use(case.wanted, ranks.normalise_rank(answer.question.rank), case.uses[0][0])

    def _parts_elsewhere(self, case: _Case) -> Iterator[Note]:
        """Yield a doubt for each other taxon that lists a part of an accepted name."""
        use, record = case.uses[0]
        for part in record if not use.kind else ():
            if part.kind in PARTIAL_KINDS and part.holds_on(case.day) and part.concept_id != use.concept_id:
                holder = self.known[part.concept_id].name.canonical
                yield Note(f"It is also listed as {part.kind} under {holder}.", is_doubt=True)

    def _candidates(self, use: Use, record: Record, fate: Fate) -> list[Candidate]:
        meant = Known(use.name, use.name_path) if use.kind else self.known[use.concept_id]
        via = tuple(map(self._via, sorted(fate.changes)))
        to_concept = (
            INTERSECTS
            if use.kind in PARTIAL_KINDS
            else EQUALS
            if use.kind in ("", HOMOTYPIC)
            else EQUALS | INCLUDED_IN
        )
        reached = {pk: compose(to_concept, relations) for pk, relations in fate.reached.items()}
        listing = self._bearers_and_listers(record)
        if use.kind and listing & reached.keys():  # A synonym follows its type to whatever lists it.
            reached = {pk: reached[pk] for pk in reached if pk in listing}
        elif not reached:
            reached = dict.fromkeys(listing, INTERSECTS)
        for pk in reached:
            if pk in listing or _shares_its_type(use.name, self.known[pk].name):
                reached[pk] -= DISJOINT
        order = sorted(
            reached, key=lambda pk: (self.known[pk].name.key != use.name.key, self.known[pk].name.key, pk)
        )
        return [Candidate(meant, self.known[pk], reached[pk], via) for pk in order] or [
            Candidate(meant, None, frozenset(), via)
        ]

    def _bearers_and_listers(self, record: Record) -> set[int]:
        return {use.concept_id for use in record if use.holds_on(self.target)}

    def _after_lump_and_split(self, use: Use, fate: Fate, candidates: list[Candidate]) -> Candidate | None:
        """Return the one candidate that the name points to after a merger and a later split, if there is one.

        What went whole into a merger has most likely come out of it again under its own name.
        """
        is_backward = self.succession.lies_ahead(use.concept_id)
        words = [
            change.word for change in sorted(fate.changes, reverse=is_backward) if change.word != REPLACE.word
        ]
        if words[:1] != [SPLIT.word if is_backward else MERGE.word] or COMPLEX.word in words:
            return None
        named = [candidate for candidate in candidates if not candidate.relations & DISJOINT]
        return named[0] if len(named) == 1 else None

    def _remarks(self, case: _Case, use: Use, record: Record) -> Iterator[str]:
        if use.kind in PARTIAL_KINDS:
            yield f"It is listed as {use.kind} under {self.known[use.concept_id].name.canonical}."
        if case.answer.question.used and case.day < use.start:
            yield f"The record of this name begins on {use.start}."
        if not case.answer.question.used and not use.kind:
            earlier = [
                former for former in record if not former.kind and former.end and former.end <= use.start
            ]
            with_other_limits = [
                former
                for former in earlier
                if list(self.succession.fate_of(former.concept_id).reached.values()) != [EQUALS]
            ]
            if with_other_limits:
                last = max(former.end for former in with_other_limits if former.end)
                yield f"Before {last} the name had other limits. Give the date of use to allow for that."

    def _via(self, change: Change) -> Via:
        before, after = (
            listed([self.known[pk].name.canonical for pk in side], most=_NAMES_SHOWN).replace(";", ",")
            for side in (change.before, change.after)
        )
        what = f"{before} into {after}" if before and after else before or after
        return Via(change.day, f"{change.written_date} {change.word}: {what}", change.path)


def _shares_its_type(first: ParsedName, second: ParsedName) -> bool:
    return first.key == second.key or (first.kind == LATIN and same_epithet(first, second))


def _status_of(only: Candidate) -> Status:
    if only.current is None:
        return Status.NOT_ACCEPTED
    if only.meant.concept_id is None:
        return Status.SYNONYM
    return Status.UNCHANGED if only.current == only.meant else Status.CHANGED


def _higher_keys(concept_ids: set[int]) -> dict[int, set[str]]:
    """Map each concept to the keys of all its ancestors on any date, since a list's families are as old as its names."""
    parents: dict[int, list[tuple[int, str]]] = {}
    pending = concept_ids
    while pending:
        parents |= {pk: [] for pk in pending}
        for batch in batches(pending):
            placements = Placement.objects.filter(concept__in=batch)
            for pk, parent, key in placements.values_list("concept", "parent", "parent__name__key"):
                parents[pk].append((parent, key))
        pending = {parent for pk in pending for parent, _ in parents[pk]} - parents.keys()
    keys = {}
    for start in concept_ids:
        seen: set[tuple[int, str]] = set()
        fresh = set(parents[start])
        while fresh:
            seen |= fresh
            fresh = {ancestor for pk, _ in fresh for ancestor in parents[pk]} - seen
        keys[start] = {key for _, key in seen}
    return keys
