"""Finds the columns of ranks and of statuses from their cells, and works out what a column's codes for ranks mean."""

import re
from collections import Counter, defaultdict

from curation.readers.cells.statuses import ACCEPTED, is_word_for_synonym, status_meant_by
from curation.readers.cells.tables import column_key
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.higher_columns import rank_suggested_by
from curation.readers.detection.survey import Profile, Survey, spread
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import properties, ranks

_MOST_RANKS, _MOST_STATUSES = 45, 30
_LONGEST_CODE = 2
# A flag's cells do not show what it asks.
_ASKS_FOR_SYNONYMS = re.compile(r"(is)?s[yi]n(on[yi]m[aeo]?)?(flag|yn)?")
_ASKS_FOR_TAXA = re.compile(r"(is)?(valid|(accepted|current)(name|taxon)?)(flag|yn)?")


def _share_of_rows(column: Profile, texts: list[str]) -> float:
    return sum(column.counts[text] for text in texts) / len(column.filled)


def find_ranks(survey: Survey, headed: Profile | None) -> None:
    """Find the column of ranks, unless it is known. `headed` is one whose heading says so, whatever its cells are."""
    known = survey.column("rank")
    candidates = [known] if known else [*filter(None, [headed]), *survey.free()]
    for column in (column for column in candidates if column.has_few_values(_MOST_RANKS)):
        is_meant = column in (known, headed)
        if not is_meant and (column.fill < 0.8 or len(column.counts) < 2):
            continue
        # A word for synonyms stands in place of a rank, and is no code for one.
        marks = list(filter(is_word_for_synonym, column.counts))
        texts = [text for text in column.counts if text not in marks]
        unsure = [text for text in texts if len(text) <= _LONGEST_CODE or not shapes.is_rank(text)]
        codes = _ranks_of_codes(survey, column, unsure) if unsure and survey.has("name") else {}
        spelled = [text for text in texts if text not in unsure]
        # Among known ranks, an unknown word is a rank of its own, such as “clade”, and not a code.
        if _share_of_rows(column, spelled) > 0.5:
            codes = {text: rank for text, rank in codes.items() if len(text) <= 4}
        is_telling = (
            _share_of_rows(column, [*spelled, *codes]) >= (0.9 if is_meant else 0.97)
            and len({*spelled, *codes}) > 1
        )
        if known or (is_telling and _are_of_the_rows(survey, column, codes)):
            survey.assign(column, "rank")
            if codes:
                survey.meanings[column.index] = codes | survey.meanings.get(column.index, {})
            return


def _are_of_the_rows(survey: Survey, column: Profile, codes: dict[str, str]) -> bool:
    """Tell whether a column's ranks fit the rows' own names, and are not those of a parent, say."""
    places = spread(column.filled, 100)
    stated = (codes.get(column.cells[place]) or ranks.normalise_rank(column.cells[place]) for place in places)
    lengths = (len(survey.words_at(place)) for place in places)
    fitting = sum(
        bool(length)
        and (rank not in ranks.ORDERED or ranks.may_contain(rank, ranks.SPECIES) == (length == 1))
        for rank, length in zip(stated, lengths, strict=True)
    )
    return fitting >= 0.85 * len(places)


def _ranks_of_codes(survey: Survey, column: Profile, codes: list[str]) -> dict[str, str]:
    """Return the rank that each code goes with, by the shapes of its rows' names. Of two for one rank, the commoner counts."""
    places: dict[str, list[int]] = defaultdict(list)
    for place in column.filled[:50_000]:
        places[column.cells[place]].append(place)
    genera = {words[0] for place in spread(column.filled, 2000) if len(words := survey.words_at(place)) > 1}
    taken = {ranks.normalise_rank(text) for text in column.counts if text not in codes}
    meanings = {}
    for code in sorted(codes, key=lambda code: -column.counts[code]):
        shown = Counter(_rank_shown(survey, place, genera) for place in spread(places[code], 40))
        rank, count = next((pair for pair in shown.most_common() if pair[0]), ("", 0))
        # Many a genus has no species here, and many an order no ending.
        if (
            rank
            and rank not in taken
            and count >= 0.9 * (shown.total() - shown[""])
            and count >= 0.3 * shown.total()
        ):
            is_said = (
                shapes.is_rank(code)
                and ranks.normalise_rank(code) in ranks.BELOW_SPECIES
                and rank == ranks.SUBSPECIES
            )
            meanings[code] = ranks.normalise_rank(code) if is_said else rank
            taken.add(meanings[code])
    return meanings


def _rank_shown(survey: Survey, place: int, genera: set[str]) -> str:
    words, names = survey.words_at(place), survey.column("name")
    if len(words) == 1:
        return ranks.GENUS if words[0] in genera else rank_suggested_by(words[0])
    if len(words) == 2:
        return ranks.SPECIES
    rank = parse_name(names.cells[place][:300]).rank if names and words else ""
    return rank if rank in ranks.BELOW_SPECIES else ranks.SUBSPECIES * bool(words)


def statuses_in(column: Profile) -> set[str | None]:
    """Return the meanings of a column's values, if it has few and they are statuses, or else nothing."""
    if not column.has_few_values(_MOST_STATUSES):
        return set()
    known = [text for text in column.counts if shapes.is_status(text) and not shapes.is_latin_species(text)]
    # Among ranks or other categories, a word for synonyms still marks them.
    has_synonyms = any(map(is_word_for_synonym, known))
    return set(map(status_meant_by, known)) if has_synonyms or _share_of_rows(column, known) >= 0.8 else set()


def find_statuses(survey: Survey) -> None:
    """Find a column that calls some rows synonyms, in so many words."""
    if survey.has("status"):
        return
    candidates = [
        column
        for column in survey.free()
        if (meanings := statuses_in(column)) & properties.SYNONYM_PREDICATES.keys()
        and (ACCEPTED in meanings or column.fill < 1)
        and column.share(lambda text: len(text) > _LONGEST_CODE or not text.isascii() or text == "=") > 0.5
    ]
    if best := max(candidates, key=lambda column: column.fill, default=None):
        survey.assign(best, "status")
    elif pair := next(filter(_word_beside_synonym, survey.free()), None):
        survey.assign(pair, "status")
        survey.meanings[pair.index] = {_word_beside_synonym(pair): ACCEPTED} | survey.meanings.get(
            pair.index, {}
        )


def _word_beside_synonym(column: Profile) -> str:
    """Return the unknown word that every row has which is not called a synonym, as the first row is not. It means “accepted”."""
    if column.fill < 1 or not column.has_few_values(2) or len(column.counts) < 2:
        return ""
    first, second = column.counts
    is_unknown = not shapes.is_status(first) and not shapes.is_rank(first)
    return first if is_unknown and is_word_for_synonym(second) else ""


def find_coded_statuses(survey: Survey, synonyms: set[int]) -> None:
    """Find a column of statuses in unknown words or codes, by how its values go with the rows that point at another."""
    for column in survey.free() if not survey.has("status") and 0 < len(synonyms) < survey.size else ():
        if column.has_few_values(2) and column.fill == 1:
            of_synonyms = {column.cells[place] for place in synonyms}
            of_taxa = {text for place, text in enumerate(column.cells) if place not in synonyms}
            if len(synonyms) > 2 and not of_synonyms & of_taxa:
                survey.assign(column, "status")
                survey.meanings[column.index] = {
                    of_taxa.pop(): ACCEPTED,
                    of_synonyms.pop(): properties.SYNONYM,
                }
                return


def statuses_of_flag(column: Profile) -> dict[str, str]:
    """Return what each cell means, if the column says by yes and no which rows are synonyms or which are accepted."""
    key = column_key(column.heading)
    means_synonym = bool(_ASKS_FOR_SYNONYMS.fullmatch(key))
    if not (means_synonym or _ASKS_FOR_TAXA.fullmatch(key)) or not column.has_few_values(2):
        return {}
    said = {text: shapes.yes_or_no(text) for text in column.counts}
    said |= {"": False} if all(said.values()) and column.fill < 1 else {}
    meanings = {
        text: properties.SYNONYM if answer == means_synonym else ACCEPTED for text, answer in said.items()
    }
    return meanings if set(said.values()) == {True, False} else {}


def find_flags(survey: Survey) -> None:
    """Take such a column for the statuses. “Accepted” may be said of a record too, so that alone only draws a question."""
    for column in survey.free() if not survey.has("status", "accepted-id", "accepted") else ():
        if _ASKS_FOR_SYNONYMS.fullmatch(column_key(column.heading)) and (
            meanings := statuses_of_flag(column)
        ):
            survey.assign(column, "status")
            survey.meanings[column.index] = meanings
            return
    # The user may have given it the role, and then need not say what yes and no mean.
    if (status := survey.column("status")) and (meanings := statuses_of_flag(status)):
        survey.meanings[status.index] = meanings | survey.meanings.get(status.index, {})


def find_word_for_accepted(survey: Survey) -> None:
    """Take the one unknown status for “accepted”, if no other says that and the synonyms point at its rows."""
    status, key, pointer = map(survey.column, ("status", "id", "accepted-id"))
    if not (status and key and pointer and status.has_few_values(_MOST_STATUSES)):
        return
    meanings = {text: status_meant_by(text) for text in status.counts}
    unknown = [text for text, meaning in meanings.items() if meaning is None]
    if len(unknown) != 1 or ACCEPTED in meanings.values() or status.index in survey.meanings:
        return
    by_key = dict(zip(key.cells, status.cells, strict=True))
    away = [place for place in pointer.filled if pointer.cells[place] != key.cells[place]]
    to_it = sum(by_key.get(pointer.cells[place]) == unknown[0] != status.cells[place] for place in away)
    if to_it > max(2, 0.85 * len(away)):
        survey.meanings[status.index] = {unknown[0]: ACCEPTED}
