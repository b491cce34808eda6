"""Compares authorships. Whatever asks whether two of them are one asks here."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple, TypeVar

from ledger.text import without_accents
from taxonomy.names.authors import Agreement, Author, compare_authors, team_in

Item = TypeVar("Item")

BROAD, NARROW = "broad", "narrow"

_AND, _PUNCTUATION = re.compile(r"\b(and|et)\b"), re.compile(r"[^\w()]")
_ASCII_PUNCTUATION = bytes(code for code in range(128) if _PUNCTUATION.match(chr(code)))
_SENSES = {
    BROAD: re.compile(r"\(?\b(?:s\. ?(?:l|lat|ampl)\b\.?|sens(?:u|\.) ?(?:lat|ampl)\w*\.?)\)?"),
    NARROW: re.compile(r"\(?\b(?:s\. ?(?:s|str)\b\.?|sens(?:u|\.) ?str\w*\.?)\)?"),
}
# What follows one of these words is about the name's use or standing, and names none of its authors.
_REMARK = re.compile(
    r"[(\[]?\b(?:[Aa]uctt?|auctorum|sensu|sec|non|nec|not|emend|fide|nom|nomen|orth|pro|partim|p\. ?p|sic|ined)\b"
    r"|\[[a-z]"
)
_MISAPPLICATION = re.compile(r"[(\[]?(?:[Aa]uct|sensu)")
_YEAR = re.compile(r"(?<!\d)([12]\d\d)([\d?])(?:[-–/](\d{4}|\d\d?)(?!\d))?[a-z]?(?!\w)")
_OTHERS = re.compile(r"(?:\bet|&) ?al(?:ii|\b)\.?")
_LONGEST_RUN_OF_YEARS = 20
# Comparing teams takes quadratic time, and no more people than this are needed to tell two apart.
_MOST_AUTHORS = 12


class Team(NamedTuple):
    """A team is the people who published a name or a combination, with the years that are given for it."""

    authors: tuple[Author, ...] = ()
    years: tuple[int, ...] = ()
    # Whether the list ends in “et al.”
    has_others: bool = False
    # Those before “ex” and after “in”, who are sometimes cited in the authors' place.
    associates: tuple[Author, ...] = ()


class Credit(NamedTuple):
    """A credit is an authorship as it was read."""

    original: Team
    # The team after the brackets, which made the combination.
    combining: Team
    is_bracketed: bool
    # This is BROAD for “s.l.”, NARROW for “s.str.”, or ''.
    sense: str
    remark: str

    def __bool__(self) -> bool:
        return bool(self.original.authors or self.original.years)

    @property
    def year(self) -> int:
        """Return the year in which the epithet was first published, or 0 if none is given."""
        return self.original.years[0] if self.original.years else 0

    @property
    def surname(self) -> str:
        """Return the first author's surname in a plain spelling, under which the name can be indexed."""
        return self.original.authors[0].words[0].text if self.original.authors else ""


@lru_cache(maxsize=8192)
def authorship_key(authorship: str) -> str:
    """Return an authorship as it is stored: without case, accents, “and”, or punctuation other than brackets."""
    text = without_accents(authorship).casefold()
    if "and" in text or "et" in text:
        text = _AND.sub("", text)
    # A large import asks for this half a million times, and bytes are much quicker than a pattern.
    return (
        text.encode().translate(None, _ASCII_PUNCTUATION).decode()
        if text.isascii()
        else _PUNCTUATION.sub("", text)
    )


def original_authorship(authorship: str) -> str:
    """Return the authorship in the leading brackets, or all of it if it has none."""
    return bracketed[1] if (bracketed := re.match(r"\((.*?)\)", authorship)) else authorship


@lru_cache(maxsize=32_768)
def credit_in(authorship: str) -> Credit:
    sense = next((sense for sense, pattern in _SENSES.items() if pattern.search(authorship)), "")
    text = _SENSES[sense].sub("", authorship).strip() if sense else authorship
    remark = text[found.start() :] if (found := _REMARK.search(text)) else ""
    text = text.removesuffix(remark)
    if not text.startswith("("):
        return Credit(_team(text), Team(), False, sense, remark)
    inside, _, after = text[1:].partition(")")
    original, combining = _team(inside), _team(after)
    if not combining.authors:  # The year may stand outside the brackets.
        original, combining = original._replace(years=original.years or combining.years), Team()
    return Credit(original, combining, True, sense, remark)


def _team(text: str) -> Team:
    years = [year for match in _YEAR.findall(text) for year in _years(*match)]
    # A sanctioning author or a page follows a colon.
    text, others = _OTHERS.subn("", _YEAR.sub("", text).partition(":")[0])
    *proposers, text = re.split(r"\bex\b\.?", text)
    text, *editors = re.split(r"\b(?:in|apud) ", text)
    authors, associates = (team_in(part)[:_MOST_AUTHORS] for part in (text, "&".join(proposers + editors)))
    return Team(authors or associates, tuple(years), bool(others), associates)


def _years(decade: str, digit: str, end: str) -> range:
    if digit == "?":
        return range(int(decade) * 10, int(decade) * 10 + 10)
    first = int(decade + digit)
    last = int(str(first)[: 4 - len(end)] + end)
    return range(first, (last if first < last < first + _LONGEST_RUN_OF_YEARS else first) + 1)


def _compare_years(first: Team, second: Team) -> Agreement:
    if not first.years or not second.years:
        return Agreement.UNKNOWN
    if first.years == second.years:
        return Agreement.SAME
    # A work often appeared a year later than its title page says.
    gap = min(abs(year - other_year) for year in first.years for other_year in second.years)
    return Agreement.COMPATIBLE if gap <= 1 else Agreement.DIFFERENT


def _compare_people(first: Team, second: Team) -> Agreement:
    if not first.authors or not second.authors:
        return Agreement.UNKNOWN
    in_one_year = not set(first.years).isdisjoint(second.years)

    def best_fit(author: Author, among: Iterable[Author]) -> Agreement:
        fits = (compare_authors(author, rival, in_one_year=in_one_year) for rival in among)
        return max(fits, default=Agreement.DIFFERENT)

    fewer, more = sorted((first, second), key=lambda team: len(team.authors))
    in_order = [best_fit(author, [rival]) for author, rival in zip(fewer.authors, more.authors, strict=False)]
    is_as_many = len(fewer.authors) == len(more.authors)
    if all(in_order) and is_as_many and fewer.has_others == more.has_others:
        are_with_others = (
            fewer.associates and more.associates and not best_fit(fewer.associates[0], more.associates)
        )
        return min(*in_order, Agreement.DOUBTFUL if are_with_others else Agreement.SAME)
    in_any_order = min(best_fit(author, more.authors) for author in fewer.authors)
    if (all(in_order) and fewer.has_others) or (in_any_order and is_as_many):
        return min(in_any_order, Agreement.COMPATIBLE)
    is_associate = best_fit(first.authors[0], second.associates) or best_fit(
        second.authors[0], first.associates
    )
    is_one_team = in_one_year and any(best_fit(author, more.authors) for author in fewer.authors)
    return (
        Agreement.DOUBTFUL
        if in_any_order or in_order[0] or is_associate or is_one_team
        else Agreement.DIFFERENT
    )


def _compare_teams(first: Team, second: Team) -> Agreement:
    people, years = _compare_people(first, second), _compare_years(first, second)
    if people is Agreement.UNKNOWN:
        return min(years, Agreement.COMPATIBLE)
    return people if years is Agreement.UNKNOWN else min(people, years)


def _compare_credits(first: Credit, second: Credit) -> Agreement:
    originals = _compare_teams(first.original, second.original)
    if first.combining.authors and second.combining.authors:
        # Two people may have made the same combination, which then has one type.
        return min(originals, _compare_teams(first.combining, second.combining) or Agreement.DOUBTFUL)
    if not first.combining.authors and not second.combining.authors:
        return originals
    whole, part = (first, second) if first.combining.authors else (second, first)
    if part.is_bracketed:
        return min(originals, Agreement.COMPATIBLE)
    as_combiner = _compare_teams(whole.combining, part.original)
    if as_combiner is Agreement.UNKNOWN:
        return min(originals, Agreement.DOUBTFUL)
    return max(min(as_combiner, Agreement.COMPATIBLE), min(originals, Agreement.DOUBTFUL))


@lru_cache(maxsize=16_384)
def compare_authorships(authorship: str, other_authorship: str) -> Agreement:
    """Judge whether two authorships are the same, compatible or different.

    Punctuation and brackets round the whole make no difference. Nor does it that one of them leaves out the year, or
    the authors before “ex” or after “in”.
    """
    if not authorship or not other_authorship:
        return Agreement.UNKNOWN
    if authorship_key(authorship) == authorship_key(other_authorship):
        return Agreement.SAME
    first, second = credit_in(authorship), credit_in(other_authorship)
    if any(_is_misapplication(one) and other for one, other in ((first, second), (second, first))):
        return Agreement.DIFFERENT
    is_used_alike = first.sense == second.sense and authorship_key(first.remark) == authorship_key(
        second.remark
    )
    return min(_compare_credits(first, second), Agreement.SAME if is_used_alike else Agreement.COMPATIBLE)


def _is_misapplication(credit: Credit) -> bool:
    return not credit and bool(_MISAPPLICATION.match(credit.remark))


def are_written_alike(authorship: str, other_authorship: str) -> bool:
    """Tell whether one authorship repeats the other, but for punctuation, brackets and its year, or is empty."""
    keys = (authorship_key(text).replace("(", "").replace(")", "") for text in (authorship, other_authorship))
    shorter, longer = sorted(keys, key=len)
    return not shorter or shorter in (longer, longer.rstrip("0123456789"))


def are_one_credit(authorship: str, other_authorship: str) -> bool:
    """Tell whether two authorships are the same, or one is empty. A change may be made on this, and on nothing less."""
    return are_written_alike(authorship, other_authorship) or (
        compare_authorships(authorship, other_authorship) is Agreement.SAME
    )


def may_be_one_credit(authorship: str, other_authorship: str) -> bool:
    """Tell whether two authorships are the same or compatible."""
    return compare_authorships(authorship, other_authorship) is not Agreement.DIFFERENT


def are_by_other_people(authorship: str, other_authorship: str) -> bool:
    """Tell whether two authorships are different in their people, and not merely in their years."""
    return not may_be_one_credit(authorship, other_authorship) and not _compare_people(
        credit_in(authorship).original, credit_in(other_authorship).original
    )


def have_other_senses(authorship: str, other_authorship: str) -> bool:
    """Tell whether one authorship takes a name in the broad sense, and the other in the narrow."""
    return {credit_in(authorship).sense, credit_in(other_authorship).sense} == {BROAD, NARROW}


def closeness(authorship: str, other_authorship: str) -> tuple[int, ...]:
    """Return a measure that is the greater the better two authorships fit. The very same authorship fits best."""
    first, second = credit_in(authorship), credit_in(other_authorship)
    return (
        compare_authorships(authorship, other_authorship),
        authorship_key(authorship) == authorship_key(other_authorship),
        _compare_years(first.original, second.original) is Agreement.SAME,
        first.sense == second.sense,
    )


def closest(authorship: str, items: Iterable[Item], authorship_of: Callable[[Item], str]) -> list[Item]:
    """Return the items whose authorships fit this one best, and none that is different. Without one, all fit alike."""
    fitting = [item for item in items if may_be_one_credit(authorship, authorship_of(item))]
    if not authorship or len(fitting) < 2:
        return fitting
    measures = [closeness(authorship, authorship_of(item)) for item in fitting]
    best = max(measures)
    return [item for item, measure in zip(fitting, measures, strict=True) if measure == best]


def shared_origin(authorship: str, other_authorship: str) -> int:
    """Weigh the evidence that two epithets were first published together, whatever combinations they are now in.

    The weight is 2 if the authors agree and no year differs, 1 if only the authors or only the years agree, 0 if
    there is nothing to compare, and -1 if nothing agrees.
    """
    teams = credit_in(authorship).original, credit_in(other_authorship).original
    people, years = _compare_people(*teams), _compare_years(*teams)
    authors_agree = [] if people is Agreement.UNKNOWN else [people is not Agreement.DIFFERENT]
    verdicts = authors_agree + ([] if years is Agreement.UNKNOWN else [years is Agreement.SAME])
    if not verdicts:
        return 0
    return 2 if authors_agree and all(verdicts) else 1 if any(verdicts) else -1
