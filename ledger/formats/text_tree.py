"""Reads and writes the lines of a TextTree, such as `  =$Pinus picea L. [species] {ID=7} # a comment`."""

import re
from dataclasses import dataclass, field
from urllib.parse import quote, unquote

SYNONYM, OLD_SYNONYM, HOMOTYPIC, BASIONYM, EXTINCT, PROVISIONAL = "=", "*", "≡", "$", "†", "?"
INDENT = "  "
_MARKS = SYNONYM + OLD_SYNONYM + HOMOTYPIC + BASIONYM + EXTINCT + PROVISIONAL
_RANK = re.compile(r"\s\[(?!sic\])([A-Za-z][A-Za-z _-]{0,40})\](?=\s*$|\s+\{|\s+#)")
_INFOS = re.compile(r"\s\{(?=\s*(?:[A-Z][A-Z0-9_]*=|\}))")
_END_OF_INFOS = re.compile(r"\}(?=\s*$|\s+#)")
_COMMENT = re.compile(r"\s#")
_KEY = re.compile(r"(?:^|\s)([A-Z][A-Z0-9_]*)=(?!=)")
# In the values of these keys an underscore is no space.
_VERBATIM_KEYS = ("ID", "PUB", "REF", "LINK")
_ESCAPE = re.compile("%(?:25|2F|5F|20|3D|7B|7D|23|2C|5B|5D)")


@dataclass(slots=True)
class TreeLine:
    """A tree line is one name, with the marks before it and all that follows it."""

    name: str
    marks: str = ""
    rank: str = ""
    infos: dict[str, list[str]] = field(default_factory=dict)
    comment: str = ""

    @property
    def is_synonym(self) -> bool:
        return any(mark in self.marks for mark in (SYNONYM, OLD_SYNONYM, HOMOTYPIC))

    def __str__(self) -> str:
        infos = " ".join(
            f"{key}={','.join(_escaped(key, value) for value in values)}"
            for key, values in self.infos.items()
            if values
        )
        parts = (
            self.rank and f"[{self.rank}]",
            infos and f"{{{infos}}}",
            self.comment and f"# {self.comment}",
        )
        return " ".join(filter(None, [self.marks + self.name, *parts]))


def parse_line(text: str) -> TreeLine:
    """Take a line apart. Raise ValueError, with the reason, if its infos are not closed."""
    rest = text.strip().lstrip(f"{_MARKS} ")
    line = TreeLine("", text.strip().removesuffix(rest).replace(" ", ""))
    rank, infos, comment = (pattern.search(rest) for pattern in (_RANK, _INFOS, _COMMENT))
    # A name may hold a number such as “#12”, where a rank follows it.
    if comment and rank and rest[comment.end() : comment.end() + 1].isdigit():
        comment = None
    end = min((found.start() for found in (rank, infos, comment) if found), default=len(rest))
    line.name, rest = rest[:end].strip(), rest[end:]
    if rank and rank.start() == end:
        line.rank, rest = rank[1], rest[len(rank[0]) :]
    if (rest := rest.strip()).startswith("{"):
        if not (closing := _END_OF_INFOS.search(rest)):
            raise ValueError("Its { is not closed by a } at the end of the line or before the comment.")
        line.infos, rest = _infos(rest[1 : closing.start()]), rest[closing.end() :].strip()
    line.comment = rest.removeprefix("#").strip()
    return line


def _infos(text: str) -> dict[str, list[str]]:
    before, *pairs = _KEY.split(text)
    if before.strip():
        raise ValueError(f"“{before.strip()[:80]}” is not written as KEY=value, with the key in capitals.")
    infos: dict[str, list[str]] = {}
    for key, values in zip(pairs[::2], pairs[1::2], strict=True):
        texts = (_unescaped(key, value.strip()) for value in re.findall(r"(?:[^,]|,,)+", values))
        infos.setdefault(key, []).extend(filter(None, texts))
    return infos


def _unescaped(key: str, value: str) -> str:
    value = value.replace(",,", ",").replace("==", "=")
    if "://" in value:
        return value
    return _ESCAPE.sub(
        lambda code: unquote(code[0]), value if key in _VERBATIM_KEYS else value.replace("_", " ")
    )


def _escaped(key: str, value: str) -> str:
    """Write a value without the signs that the syntax uses. The format has no escape for most, so they go as in a URL."""
    if "://" in value and not re.search(r"[\s{}]|^[,=]|,$", value):
        return value.replace(",", ",,").replace("=", "==")
    signs = r"[%={}#\[\]]|^,|,$|" + (" " if key in _VERBATIM_KEYS else "_")
    value = re.sub(signs, lambda sign: "%5F" if sign[0] == "_" else quote(sign[0]), value)
    return value.replace("://", ":%2F/").replace(",", ",,").replace(" ", "_")


def is_rank_writable(rank: str) -> bool:
    return bool(_RANK.fullmatch(f" [{rank}]"))


def writable_name(name: str) -> str:
    """Return the name without whatever a reader would take for a mark, infos or a comment."""
    plain = re.sub(r"(?<=\s)#", "no.", name.translate(str.maketrans("{}", "()"))).lstrip(f"{_MARKS}# ")
    return _RANK.sub(lambda rank: f" ({rank[1]})", plain) or "unnamed"
