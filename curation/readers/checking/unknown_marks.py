"""Doubts a column whose words or signs are not understood and may mark synonyms, wherever their rows stand."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property

from curation.readers.cells.tables import column_key
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.survey import Profile, Survey, spread
from ledger.text import without_accents
from taxonomy.vocabulary import ranks

_MOST_CLASSES, _ROWS_TESTED = 3, 200
_STATUS_HEADING = re.compile(
    r"(?:tax\w*|nom\w*|nam\w*|naam)?"
    r"(?:e?stat(?:u[sst]\w?|o|uto)?|statusz|estado|stan|stav|tila|durum|allapot|validi\w+|статус|状態|状态|地位|상태)"
    r"(?:tax\w*|nom\w*)?|(?:name|naam|namn|navne?)typ\w?"
)
# Under such a heading, these words show that the column tells how a species occurs or fares.
_OCCURRENCE = re.compile(
    r"nativ|natur|indig|endem|alien|exot|intro|invas|neo[bpz]|arch[ae]|cult|advent|escap|feral|wild|establ|resid|"
    r"migra|vagr|visit|breed|brut|nich|nidif|winter|hivern|summer|passage|accid|casual|occas|rar[eoa]|selten|comm[ou]|comun|"
    r"abund|scarce|frequ|haufig|heimisch|inheems|extin|extant|fossil|living|recent|presen|absen|confirm|record|doubt|"
    r"threat|endang|vulner|concern|protec|proteg|listed|pest|vagabond"
)
_SIGNS = re.compile(r"[*#!~^<>→⇒≈•°§]{1,2}|[-=]>")


class UnknownMarks:
    """Weighs the signs that a column of two or three values sets synonyms apart, in the whole of a survey."""

    def __init__(self, survey: Survey) -> None:
        self.survey = survey

    def marking(self, column: Profile) -> Iterator[tuple[str, str]]:
        """Yield each value that may mark synonyms, the likeliest first, with the reason to think so."""
        if column.index in self.survey.taken or not column.has_few_values(_MOST_CLASSES):
            return
        counts = Counter(column.cells[place] for place in self._species)
        if not 1 < len(counts) <= _MOST_CLASSES:
            return
        texts = sorted(
            (text for text, count in counts.items() if 1 < count < 0.9 * counts.total()),
            key=lambda text: (not text, counts[text]),
        )
        for text in texts:
            if self._repeat_epithets(column, text, counts):
                yield text, "often have the epithet of another row in another genus"
        for text in filter(None, texts):
            if len(counts) == 2 and self._lack_other_cells(column, text):
                yield text, "have none of the other cells that the rest have"
            elif _is_unexplained(column, text):
                yield text, "are set apart in a way that is not understood"

    @cached_property
    def _species(self) -> dict[int, tuple[str, str]]:
        """Return each species' genus and the stem of its epithet. Cells are only split, since all rows are gone through."""
        whole = self.survey.column("name", "epithet", ranks.SPECIES)
        genera = self.survey.column("generic-name", ranks.GENUS)
        first: dict[tuple[str, str], int] = {}
        for place, text in enumerate(whole.cells) if whole else ():
            words = text.replace("_", " ").split(None, 3)
            words = [genera.filled_down[place], *words] if genera and text[:1].islower() else words
            if epithet := next((word for word in words[1:3] if word.islower()), ""):
                first.setdefault((words[0], shapes.stem_of(epithet)), place)
        return {place: name for name, place in first.items()}

    @cached_property
    def _namesakes(self) -> list[list[int]]:
        """Return the groups of a few species that share an epithet in one family. Many share only a commonplace one."""
        family = self.survey.column("family")
        groups = defaultdict(list)
        for place, (_, stem) in self._species.items():
            groups[family.filled_down[place] if family else "", stem].append(place)
        return [group for group in groups.values() if 1 < len(group) < 6]

    def _repeat_epithets(self, column: Profile, text: str, counts: Counter[str]) -> bool:
        """Tell whether the marked species have one unmarked namesake far more often than the unmarked ones do."""
        hits = by_chance = 0
        for group in self._namesakes:
            unmarked = sum(column.cells[place] != text for place in group)
            hits += (len(group) - 1) * (unmarked == 1)
            by_chance += 2 * (unmarked == 2)
        expected = counts[text] * (by_chance + 0.25) / (counts.total() - counts[text])
        return hits >= max(2, 0.1 * counts[text], 2 * expected + 3 * expected**0.5)

    def _lack_other_cells(self, column: Profile, text: str) -> bool:
        """Tell whether the marked rows have only their names, while nearly all the others have facts."""
        roles = self.survey.roles
        facts = [
            other
            for other in self.survey.columns
            if other is not column and roles.get(other.index, "vernacular").startswith("vernacular")
        ]

        def share_with_facts(*, is_marked: bool) -> float:
            places = [place for place in self._species if (column.cells[place] == text) == is_marked]
            tested = spread(places, _ROWS_TESTED)
            return sum(any(other.cells[place] for other in facts) for place in tested) / len(tested)

        return (
            bool(facts)
            and share_with_facts(is_marked=True) < 0.05
            and share_with_facts(is_marked=False) > 0.9
        )


def _is_unexplained(column: Profile, text: str) -> bool:
    """Tell whether a value is a sign under a heading that says nothing, or an unknown word under one that says “status”."""
    key = column_key(column.heading) or column.heading.strip().lower()
    is_of_statuses = bool(_STATUS_HEADING.fullmatch(key))
    if _SIGNS.fullmatch(text):
        return is_of_statuses or not key or (len(key) == 1 and key.isascii() and key not in "ei")
    # Short codes, such as those of the Red List, seldom stand for synonyms.
    is_a_word = len(text) > 2 or bool(shapes.script_of(text))
    is_known = any(_OCCURRENCE.search(without_accents(value).lower()) for value in column.counts)
    return is_of_statuses and is_a_word and not is_known
