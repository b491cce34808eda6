"""Names that an article shortens, written out from what it says elsewhere."""

import re
from collections import defaultdict

from ledger.formats.xml import Remark
from publishing.articles.records import Kind, Mention, Node, Role, nodes_in

_ABBREVIATION = re.compile(r"[A-Z][a-z]{0,3}\.|[A-Z]$")
_WITH_EPITHET = re.compile(r"(\S+)(?: \(\S+\))?(?: [×x])? ([a-z][a-z-]+)")


def is_abbreviation(word: str) -> bool:
    return bool(_ABBREVIATION.fullmatch(word))


def may_stand_for(abbreviation: str, genus: str) -> bool:
    return bool(re.match(".*".join(map(re.escape, abbreviation.rstrip("."))), genus))


class _Context:
    def __init__(self, mentions: list[Mention]) -> None:
        self.genera_of: dict[str, dict[str, None]] = defaultdict(dict)
        self.ending_in: dict[str, dict[str, None]] = defaultdict(dict)
        self.genera: dict[str, None] = {}
        for name in dict.fromkeys(
            one["name"] for one in mentions if " " in one["name"] or one.get("rank") == "genus"
        ):
            first = name.partition(" ")[0]
            if first[:1].isupper() and not is_abbreviation(first):
                self.genera[first] = None
                if found := _WITH_EPITHET.match(name):
                    self.genera_of[found[2]][first] = self.ending_in[name.rpartition(" ")[2]][name] = None
        # By initial, the genus that was last written out.
        self.last: dict[str, str] = {}

    def written_out(self, name: str, treated: str) -> str:
        """'' where the article does not tell. `treated` is the name of the treatment that it stands in."""
        first, _, rest = name.partition(" ")
        if first[:1].islower():
            known = self.ending_in.get(name.rpartition(" ")[2], {})
            own = [one for one in known if one.partition(" ")[0] == treated.partition(" ")[0]]
            return own[0] if len(own) == 1 else next(iter(known)) if len(known) == 1 else ""
        if not is_abbreviation(first):
            if first in self.genera:
                self.last[first[0]] = first
            return name
        epithet = found[2] if (found := _WITH_EPITHET.match(name)) else ""
        for genera in (self.genera_of.get(epithet, ()), self.genera):
            if fitting := [genus for genus in genera if may_stand_for(first, genus)]:
                likely = (
                    treated.partition(" ")[0],
                    self.last.get(first[0], ""),
                    *fitting[: len(fitting) == 1],
                )
                genus = next((one for one in likely if one in fitting), "")
                return genus and f"{genus} {rest}".strip()
        return ""


def write_out_names(root: Node, in_order: list[Mention], remarks: list[Remark]) -> None:
    """One that cannot be written out is reported and taken away."""
    context = _Context(in_order)
    headings: dict[int, Mention | None] = {}
    for treatment in (node for node in nodes_in(root) if node["kind"] == Kind.TREATMENT):
        own = [mention for node in nodes_in(treatment) for mention in node.get("mentions", ())]
        heading = next((one for one in own if one.get("role") == Role.HEADING), None)
        headings |= dict.fromkeys(map(id, own), heading)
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
