"""ORCID identifiers written after a person's name."""

import re

_TRAILING_ORCID = re.compile(r"[\s(<\[]*(?:https?://orcid\.org/)?((?:\d{4}-){3}\d{3}[\dX])[)>\]]?$", re.ASCII)


def split_orcid(text: str) -> tuple[str, str]:
    """The name, and the ORCID or ''. An ORCID with no name stands as the name too."""
    found = _TRAILING_ORCID.search(text)
    return (text[: found.start()] or found[1], found[1]) if found else (text, "")


def is_valid_orcid(orcid: str) -> bool:
    """Whether the last character is the ISO 7064 11,2 check of the others."""
    digits = orcid.replace("-", "")
    total = 0
    for digit in digits[:-1]:
        total = (total + int(digit)) * 2
    return "0123456789X"[(12 - total % 11) % 11] == digits[-1]
