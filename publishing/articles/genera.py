"""Writes out the names that an article shortens, from what it says elsewhere."""

import re
from collections import defaultdict

from ledger.formats.xml import Remark
from publishing.articles.records import Kind, Mention, Node, Role, nodes_in

_ABBREVIATION = re.compile(r"[A-Z][a-z]{0,3}\.|[A-Z]$")
_WITH_EPITHET = re.compile(r"(\S+)(?: \(\S+\))?(?: [×x])? ([a-z][a-z-]+)")


def is_abbreviation(word: str) -> bool:
    return bool(_ABBREVIATION.fullmatch(word))


def may_stand_for(abbreviation: str, genus: str) -> bool:
    """Tell whether the genus starts with the abbreviation's first letter, and has the other letters in order."""
    return bool(re.match(".*".join(map(re.escape, abbreviation.rstrip("."))), genus))


class _Context:
    """Knows the genera and the full names that an article writes out somewhere."""

    def __init__(self, mentions: list[Mention]) -> None:
        self.genera_of: dict[str, dict[str, None]] = defaultdict(dict)
        self.ending_in: dict[str, dict[str, None]] = defaultdict(dict)
        self.genera: dict[str, None] = {}
        for name in dict.fromkeys(
            mention["name"]
            for mention in mentions
            if " " in mention["name"] or mention.get("rank") == "genus"
        ):
            first_word = name.partition(" ")[0]
            if first_word[:1].isupper() and not is_abbreviation(first_word):
                self.genera[first_word] = None
                if match := _WITH_EPITHET.match(name):
                    self.genera_of[match[2]][first_word] = None
                    self.ending_in[name.rpartition(" ")[2]][name] = None
        # The genus that was last written out, for each initial.
        self.last: dict[str, str] = {}

    def written_out(self, name: str, treated: str) -> str:
        """Return the name in full, or '' if the article does not tell what it stands for.

        `treated` is the name of the treatment in which this name appears.
        """
        first_word, _, rest = name.partition(" ")
        if first_word[:1].islower():
            full_names = self.ending_in.get(name.rpartition(" ")[2], {})
            in_treated_genus = [
                full for full in full_names if full.partition(" ")[0] == treated.partition(" ")[0]
            ]
            if len(in_treated_genus) == 1:
                return in_treated_genus[0]
            return next(iter(full_names)) if len(full_names) == 1 else ""
        if not is_abbreviation(first_word):
            if first_word in self.genera:
                self.last[first_word[0]] = first_word
            return name
        epithet = match[2] if (match := _WITH_EPITHET.match(name)) else ""
        for genera in (self.genera_of.get(epithet, ()), self.genera):
            if fitting := [genus for genus in genera if may_stand_for(first_word, genus)]:
                likely = (
                    treated.partition(" ")[0],
                    self.last.get(first_word[0], ""),
                    *fitting[: len(fitting) == 1],
                )
                genus = next((candidate for candidate in likely if candidate in fitting), "")
                return genus and f"{genus} {rest}".strip()
        return ""


def write_out_names(root: Node, in_order: list[Mention], remarks: list[Remark]) -> None:
    """Write out every shortened name in the mentions. Report and remove a mention whose name stays unknown."""
    context = _Context(in_order)
    headings: dict[int, Mention | None] = {}
    for treatment in (node for node in nodes_in(root) if node["kind"] == Kind.TREATMENT):
        mentions = [mention for node in nodes_in(treatment) for mention in node.get("mentions", ())]
        heading = next((mention for mention in mentions if mention.get("role") == Role.HEADING), None)
        headings |= dict.fromkeys(map(id, mentions), heading)
    for mention in in_order:
        heading = headings.get(id(mention))
        mention["name"] = context.written_out(mention["name"], heading["name"] if heading else "")
        if not mention["name"]:
            message = (
                f"The article does not show which name “{mention['printed']}” stands for, so it is left out."
            )
            remarks.append(
                Remark("skipped-name", mention["line"], message if mention["printed"] else "A name is empty.")
            )
    for node in nodes_in(root):
        if "mentions" in node:
            node["mentions"] = [mention for mention in node["mentions"] if mention["name"]]
