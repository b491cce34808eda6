"""Recognises the rows that only count the taxa above them."""

import re

_NUMBER = re.compile(r"[\d., ]+")
_TOTAL = re.compile(
    r"[\d., ]+(?:spp\.?|species|genera|families|taxa)?"
    r"|(?:(?:grand |sub-?)?totals?|sum(?:me|ma)?|gesamt|totalt|number(?= of)|no\.?(?= of)|anzahl|antal"
    r"|итого|всего|合計|合计|总计|總計|小計|합계|총계)"
    r"(?:(?: of| number| no\.?| des?)* (?:spp\.?|species|genera|families|taxa|espèces|especies|arten|arter))?"
    r"[:=\d., ]*(?: [a-z.]+)?",
    re.IGNORECASE,
)


def is_total(cells: dict[str, str]) -> bool:
    """Tell whether a row has nothing but numbers, and words such as “Total species”."""
    if "name" in cells and not _TOTAL.fullmatch(cells["name"]):
        return False
    texts = [text for role, text in cells.items() if role not in ("id", "record-id")]
    has_word = any(not _NUMBER.fullmatch(text) for text in texts)
    return all(map(_TOTAL.fullmatch, texts)) and (has_word or len(texts) > 1)
