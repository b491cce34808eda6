"""Tells a section's kind from the words of its type or title."""

import re
from functools import lru_cache

from publishing.articles.records import Kind

_ANYWHERE = {
    Kind.KEY: r"\bkeys?\b|^cl[eé]s?\b|^clave|schlüssel",
    Kind.CHECKLIST: r"check-? ?list|species list|list of (?:the )?(?:species|taxa)",
    Kind.INTRODUCTION: r"^introdu|^einleitung",
    Kind.DISCUSSION: r"discuss",
}
_IN_A_TREATMENT = {
    Kind.MATERIALS: r"materi[ae]l|specimens?\b|^(?:\w*types?|type series|typus)$|^(?:holo|lecto|neo|para)typ|^records",
    Kind.DIAGNOSIS: r"diagnos|recognition",
    Kind.DESCRIPTION: r"descri|^(?:adult |the )?(?:fe)?male$|^adults?$|^(?:worker|queen|larva|pupa|immature)|morphology",
    Kind.DISTRIBUTION: r"distribu|^range|type locality|verbreitung",
    Kind.ETYMOLOGY: r"[eé]t[iy]molog|derivati\w+ (?:of (?:the )?name|nominis)",
    Kind.BIOLOGY: r"biolog|natural history|bionom|life (?:history|cycle)|behaviou?r",
    Kind.ECOLOGY: r"ecolog|habitat",
    Kind.DISCUSSION: r"discuss|remark|comment|^notes?\b",
}


@lru_cache(maxsize=4096)
def kind_of_section(words: str, *, is_in_treatment: bool) -> Kind:
    plain = " ".join(re.findall(r"[^\W\d_]+(?:-[^\W\d_]+)*", words.lower()))
    forms = _ANYWHERE | _IN_A_TREATMENT if is_in_treatment else _ANYWHERE
    hits = [(hit.start(), kind) for kind, form in forms.items() if (hit := re.search(form, plain))]
    return min(hits)[1] if hits else Kind.SECTION
