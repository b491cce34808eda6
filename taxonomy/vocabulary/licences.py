"""Lists the licences under which a classification can be given out."""

import re
from typing import NamedTuple


class Licence(NamedTuple):
    # Its SPDX identifier.
    code: str
    label: str
    address: str


def _attribution(terms: str) -> Licence:
    address = f"https://creativecommons.org/licenses/{terms.lower()}/4.0/legalcode"
    return Licence(f"CC-{terms}-4.0", f"CC {terms} 4.0", address)


LICENCES = {
    licence.code: licence
    for licence in (
        Licence("CC0-1.0", "CC0 1.0", "https://creativecommons.org/publicdomain/zero/1.0/legalcode"),
        *map(_attribution, ("BY", "BY-SA", "BY-NC", "BY-ND", "BY-NC-SA", "BY-NC-ND")),
    )
}


def find_licence(text: str) -> Licence | None:
    """Find a licence by its address, or by its identifier or label with or without the version."""
    for licence in LICENCES.values():
        spellings = (licence.code, licence.code[:-4], licence.address.removesuffix("legalcode"))
        if _folded(text) in map(_folded, spellings):
            return licence
    return None


def _folded(text: str) -> str:
    return re.sub(r"^https?|legalcode$|[^a-z0-9]", "", text.strip().lower())
