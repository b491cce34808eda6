"""Takes off a name the marks that say something about it, such as a dagger or “nom. illeg.”, and writes them back."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from taxonomy.vocabulary.fact_entry import Mark
from taxonomy.vocabulary.fact_values import YES

DAGGER = "†"
_DAGGERS = "†┼✝✞"
_DAGGER = re.compile(rf" ?[(\[] ?[{_DAGGERS}] ?[)\]]|[{_DAGGERS}]")
# Only the keeper knows what these mean. A plus marks a graft chimaera or an extinct taxon, but never a hybrid.
_SIGNS = "+*#§‡¶¤•●○◆◇◊♦▲△■□☆★※¹²³⁰-⁹"
_SIGN = re.compile(
    rf"^[{_SIGNS}]+(?= ?[^\W\d])|(?<=[^\W\d]|[.)\] ]|(?<=\d{{3}})\d)[{_SIGNS}]+$| ?[(\[][{_SIGNS}]+[)\]]"
    rf"|(?<=[a-z]{{3}})[{_SIGNS}]+(?= )|(?<= )[{_SIGNS}]+(?=[a-z]{{3}})|(?<=[a-z]{{3}} )[*§‡]+(?= )"
    r"|(?:(?<=\d{4})|(?<=\d{4}\))) [(\[][A-Za-z]{1,2}[)\]]$"
)
_ITALICS = re.compile(r"(?<![\w*])(\*+)\w[^*]*[\w.)]\1(?![\w*])")
_KINDS_OF_NOMEN = (
    "illeg|inval|nud|dub|cons|rej|oblit|protect|superfl|nov|prov|ambig|confus|inq|praeocc|preocc|null|van|subnud|"
    "ined|utique rej|sanct|rev|approb"
)
_STATUS = (
    rf"(?:(?:nom|comb|orth)(?:\. ?|en | )(?:et typ\. )?(?:{_KINDS_OF_NOMEN})[a-z]*\.?"
    r"(?: (?:prop|hom|des|superfl|in (?:sched|herb|litt|syn))\.)?"
    r"|orth\. ?var\.?|pro syn\.?|ined\b\.?|n\. ?nud\b\.?|(?:sp|gen|stat|subsp|ssp|var|syn)\. ?(?:nov|rev)\b\.?)"
)
# Only the earlier homonym, or the name's year, may follow a status.
_NOTHING_MORE = r"(?=$|[,;]? [(\[]?(?:non|nec|\d{4})\b)"
# A status may also stand between the epithet and its author.
_STATUS_BEFORE_THE_AUTHOR = re.compile(
    rf"^([^\s,]+(?: [a-z][a-z.-]*)+?),? [(\[]?({_STATUS})[)\]]?,?(?= \(?[A-Z])"
)
_LAST_STATUS = re.compile(
    rf"[,;]? ?[\[(]({_STATUS}(?:[,;]? {_STATUS})*)[\])]{_NOTHING_MORE}|(?:^|[,;] ?| )({_STATUS}){_NOTHING_MORE}",
    re.IGNORECASE,
)
# A quick test, since most names have no mark.
MAY_HAVE_MARKS = re.compile(
    rf"[{_DAGGERS}{_SIGNS}]|\b(?:[Nn]om(?:en)?|comb|orth|pro syn|ined|nov|nud|rev)\b| [(\[]\w\w?[)\]]$"
)
_NOT_AVAILABLE = re.compile(
    r"(?<![a-z])(nud|inval|il+eg|superfl|pro syn|unavailable|not.established|(not|n[aã]o).(valid|effective|efetiva))",
    re.IGNORECASE,
)


@dataclass(slots=True)
class Marks:
    """Gathers the marks of one name, which may stand in several cells."""

    is_extinct: bool = False
    statuses: list[str] = field(default_factory=list)
    others: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.is_extinct or self.statuses or self.others)

    @property
    def status(self) -> str:
        return ", ".join(dict.fromkeys(self.statuses))

    @property
    def denies_the_name(self) -> bool:
        """Say whether a status means that the name cannot be an accepted one."""
        return bool(_NOT_AVAILABLE.search(self.status))

    def values(self, *, of_a_synonym: bool = False) -> dict[Mark, list[str]]:
        """Return what the marks say, as the values of facts. Only a taxon can be extinct, so a synonym's dagger is a remark."""
        values = {
            Mark.DAGGER: [YES] * (self.is_extinct and not of_a_synonym),
            Mark.STATUS: [self.status] * bool(self.statuses),
            Mark.OTHER: [*[DAGGER] * (self.is_extinct and of_a_synonym), *dict.fromkeys(self.others)],
        }
        return {mark: texts for mark, texts in values.items() if texts}

    def taken_from(self, text: str) -> str:
        """Note the marks of a name or an authorship, and return it without them."""
        if not MAY_HAVE_MARKS.search(text):
            return text
        plain, daggers = _DAGGER.subn(" ", text)
        self.is_extinct |= bool(daggers)
        plain = re.sub(r" (?=[,)])|(?<=\() ", "", " ".join(plain.split())) if daggers else text
        plain = re.sub(r"^(\w+ \+) (?=[a-z])", r"\1", plain) if " + " in plain else plain
        if not _ITALICS.search(plain) and (signs := _SIGN.findall(plain)):
            self.others += [sign.strip() for sign in signs]
            plain = " ".join(_SIGN.sub("", plain).split())
        place = len(self.statuses)
        while (found := _LAST_STATUS.search(plain)) and not _is_the_name_itself(found, plain):
            self.statuses.insert(place, found[1] or found[2])
            plain = plain[: found.start()] + plain[found.end() :]
        if (found := _STATUS_BEFORE_THE_AUTHOR.match(plain)) and found[2].startswith("nom"):
            self.statuses.insert(place, found[2])
            plain = found[1] + plain[found.end() :]
        # One mark may have hidden another, as in “Aus bus Lee*, nom. nud.”
        return plain if plain == text else self.taken_from(plain)


def _is_the_name_itself(status: re.Match[str], text: str) -> bool:
    """Tell whether “sp. nov.” stands in for a word that is still to be chosen, as in “Aus sp. nov.”"""
    words = text[: status.start()].split()
    marker = (status[2] or "").partition(".")[0].lower()
    return (marker == "sp" and len(words) == 1) or (
        marker in ("subsp", "ssp", "var") and len(words) == 2 and words[1].islower()
    )


def marks_in(*texts: str) -> Marks:
    marks = Marks()
    for text in texts:
        marks.taken_from(text)
    return marks


def with_marks(text: str, mark: Mark, values: Sequence[str]) -> str:
    """Write those values onto a name or an authorship that can be read from there again."""
    for value in values if text else ():
        if mark is Mark.DAGGER and value == YES:
            text = f"{text} {DAGGER}"
        elif mark is Mark.STATUS and marks_in(f"Aus bus Lee, {value}").status == value:
            text = f"{text}, {value}"
        elif mark is Mark.OTHER and (value == DAGGER or marks_in(f"Aus bus {value}").others == [value]):
            text = f"{text} {value}"
    return text
