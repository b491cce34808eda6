"""Reads and checks the ORCID that is written after a person's name."""

import re

_TRAILING_ORCID = re.compile(r"[\s(<\[]*(?:https?://orcid\.org/)?((?:\d{4}-){3}\d{3}[\dX])[)>\]]?$", re.ASCII)


def split_orcid(text: str) -> tuple[str, str]:
    """Split a text into the name and the ORCID, which is '' if there is none. A lone ORCID is also the name."""
    match = _TRAILING_ORCID.search(text)
    return (text[: match.start()] or match[1], match[1]) if match else (text, "")


def is_valid_orcid(orcid: str) -> bool:
    """Tell whether the last character is the ISO 7064 11,2 check digit of the others."""
    digits = orcid.replace("-", "")
    total = 0
    for digit in digits[:-1]:
        total = (total + int(digit)) * 2
    return "0123456789X"[(12 - total % 11) % 11] == digits[-1]
