"""Takes marks such as a dagger off the cells that spell a row's name, and keeps what they say as facts."""

import re
from collections import Counter

from curation.readers.cells.tables import Table
from curation.readers.checklists.usages import Checklist, Usage
from curation.readers.roles import RANK_ROLES
from taxonomy.names.marks import DAGGER, MAY_HAVE_MARKS, Marks
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.fact_entry import Mark
from taxonomy.vocabulary.fact_kinds import kind_marked_by
from taxonomy.vocabulary.findings import Code, listed

_AUTHORSHIP_ROLES = {"authorship", "infraspecific-authorship", "year", "phrase"}
_OWN_ROLES = {
    *("name", "uninomial", "epithet", "infraspecific-epithet", ranks.SPECIES),
    *_AUTHORSHIP_ROLES,
    *ranks.BELOW_SPECIES,
}
# The marks in these cells are about other rows, and must only not hide the names.
_POINTING_ROLES = {"parent", "accepted"}
_HIGHER_ROLES = {*RANK_ROLES, "generic-name"} - _OWN_ROLES
_LAST_LETTERS = re.compile(r" ?(\([A-Za-z]{1,2}\)|\[[A-Za-z]{1,2}\])$")
_ROWS_THAT_SHARE = 3
# Without its full stop, such a letter may still be Linnaeus or Fabricius.
_AUTHORS_LETTERS = ("(L)", "(F)", "(DC)", "(Sm)")


class MarkedCells:
    def __init__(self, table: Table, checklist: Checklist) -> None:
        self.table, self.checklist = table, checklist
        # Our own exports have their facts in columns, and their names as they are on record.
        self._roles = [
            role
            for role in dict.fromkeys(table.roles.values())
            if role in (*_OWN_ROLES, *_HIGHER_ROLES, *_POINTING_ROLES) and not table.is_own_export
        ]
        self._letters = _shared_letters(table) if self._roles else set()
        self._unmarked: set[str] = set()
        self._others: Counter[str] = Counter()

    def take(self, cells: dict[str, str]) -> tuple[dict[str, str], Marks | None]:
        """Return a row's cells without their marks, and the marks that are about the row's own name, if any."""
        marks, plain = None, cells
        for role in self._roles:
            if (text := cells.get(role)) is None or (role in _HIGHER_ROLES and text in self._unmarked):
                continue
            if not MAY_HAVE_MARKS.search(text) and not (self._letters and text.endswith((")", "]"))):
                if role in _HIGHER_ROLES:
                    self._unmarked.add(text)
                continue
            found = Marks()
            unmarked = self._without_marks(text, found)
            if found and (unmarked or role in _AUTHORSHIP_ROLES):
                marks, plain = marks or Marks(), plain | {role: unmarked}
                self._note(role, unmarked, found, marks, cells)
        return (
            ({role: text for role, text in plain.items() if text}, marks)
            if plain is not cells
            else (cells, None)
        )

    def _without_marks(self, text: str, marks: Marks) -> str:
        text = marks.taken_from(text)
        while (letters := _LAST_LETTERS.search(text)) and letters[1] in self._letters:
            marks.others.append(letters[1])
            text = marks.taken_from(text[: letters.start()])
        return text

    def _note(self, role: str, name: str, found: Marks, marks: Marks, cells: dict[str, str]) -> None:
        """Add what was `found` in one cell to the row's `marks`, or keep it for the higher taxon of that cell."""
        if role in _POINTING_ROLES:
            return
        # The members of an extinct taxon are extinct.
        marks.is_extinct |= found.is_extinct
        level = ranks.rank_level(role)
        is_higher = role in _HIGHER_ROLES and any(
            other in _OWN_ROLES - _AUTHORSHIP_ROLES
            or (other in ranks.ORDERED and ranks.rank_level(other) > level)
            for other in cells
        )
        if is_higher:
            self.checklist.marks_of_higher_taxa.setdefault((role, parse_name(name).key), found)
        # A sign before the genus, as in “+Aus”, stands before the whole name.
        if not is_higher or role in (ranks.GENUS, "generic-name"):
            marks.statuses += found.statuses * (not is_higher)
            marks.others += found.others
            for mark in found.values():
                self.checklist.marked_columns[mark][role] += 1

    def give(self, usage: Usage, marks: Marks) -> None:
        self._others.update(dict.fromkeys(marks.others, 1))
        give_marks(usage, marks, self.checklist)

    def finish(self) -> None:
        """Say which marks were not understood, and forget those of a higher taxon that other rows name without them."""
        unmarked = (
            {parse_name(text).key for text in self._unmarked} if self.checklist.marks_of_higher_taxa else ()
        )
        for role, key in list(self.checklist.marks_of_higher_taxa):
            if key in unmarked:
                del self.checklist.marks_of_higher_taxa[role, key]
        if self._others:
            counts = listed([f"{mark} ({count:,})" for mark, count in self._others.most_common()])
            self.table.report(Code.MARKS, f"Each is kept as a remark on its name: {counts}.")


def give_marks(usage: Usage, marks: Marks, checklist: Checklist) -> None:
    """Make a name's marks its facts. Where a column says otherwise, the column counts and the mark is a remark."""
    if not usage.table.keeps_facts:
        return
    remark = kind_marked_by(Mark.OTHER)
    for mark, texts in marks.values(of_a_synonym=not usage.is_accepted).items():
        kind = kind_marked_by(mark)
        for text in texts:
            given = [kind.value_of(value) for value in (usage.facts or {}).get(kind.key, ())]
            if kind.identity(kind.value_of(text)) in map(kind.identity, given):
                continue
            if kind.is_many or not given:
                usage.add_fact(kind.key, text)
                continue
            written = DAGGER if mark is Mark.DAGGER else text
            usage.add_fact(remark.key, written)
            message = (
                f"“{written}” beside {usage} is kept as a remark, since a column says “{given[0].text}”."
            )
            usage.report(Code.ASSUMED, message)
        # A list that has daggers gives one to every extinct taxon. The other marks say nothing by their absence.
        if mark is Mark.DAGGER and kind.key not in checklist.stated_facts:
            checklist.stated_facts.append(kind.key)


def _shared_letters(table: Table) -> set[str]:
    """Return the letters in brackets, such as “(E)”, that end the names of several rows and are no author's."""
    columns = [column for column, role in table.roles.items() if role in _OWN_ROLES]
    cells = [
        text.strip() for row in table.sample() for column in columns for text in row[column : column + 1]
    ]
    endings = [(found[1], text[: found.start()]) for text in cells if (found := _LAST_LETTERS.search(text))]
    marks = [
        (letters, bool(re.search(r"(\d{4}\)?|\.)$", rest)))
        for letters, rest in endings
        # “Aus (Ca)” is a subgenus.
        if not (letters[1:-1].istitle() and len(letters) == 4 and " " not in rest)
    ]
    counts = Counter(letters for letters, _ in marks)
    shared = {letters for letters, count in counts.items() if count >= _ROWS_THAT_SHARE} - set(
        _AUTHORS_LETTERS
    )
    # What follows a whole authorship is no author. A list that has one such mark has its rarer ones too.
    shared |= {letters for letters, follows_an_author in marks if follows_an_author}
    return shared | (counts.keys() - set(_AUTHORS_LETTERS)) if shared else shared
