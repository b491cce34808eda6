"""Finds the tag of a language, however it is written."""

from functools import lru_cache

from django.conf.locale import LANG_INFO

from taxonomy.vocabulary import properties

_LANGUAGE_NAMES = {
    str(details[key]).lower(): code
    for code, details in LANG_INFO.items()
    for key in ("name", "name_local")
    if key in details and "-" not in code
}


@lru_cache(maxsize=1024)
def language_tag(text: str) -> str | None:
    """Return a language's tag, such as `en` for en, eng or English. It is '' if undetermined, and None if unknown."""
    import langcodes  # Slow to load, and seldom needed.

    try:
        tag = _LANGUAGE_NAMES.get(text.lower()) or langcodes.standardize_tag(text).lower()
    except ValueError:
        return None
    return "" if tag == "und" else tag if properties.is_language(tag) else None
