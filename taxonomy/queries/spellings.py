"""How a checklist wrote its names before later versions corrected them."""

from collections import defaultdict
from datetime import date

from taxonomy.models import Classification, Participant
from taxonomy.names.parsing import authorship_key, parse_name
from taxonomy.names.qualifiers import unqualified
from taxonomy.vocabulary.properties import SPELLING


class FormerSpellings:
    def __init__(self, classification: Classification, day: date) -> None:
        later = Participant.objects.filter(
            operation__event__in=classification.events.filter(is_comparison=True, day__gt=day),
            operation__relation=SPELLING,
        ).order_by("-operation__event__day", "-operation")
        operations: dict[int, dict[str, tuple]] = defaultdict(dict)
        for pk, role, *part in later.values_list(
            "operation", "role", "concept", "concept__name__rank", "text"
        ):
            operations[pk][role] = tuple(part)
        # The earliest of each concept's own, and of each mere change of punctuation, which all uses share.
        self._own: dict[int | None, str] = {}
        self._shared: dict[tuple[str, str], str] = {}
        for parts in (one for one in operations.values() if "before" in one and "after" in one):
            concept_id, rank, _ = parts["taxon"]
            before, (after, synonyms_rank) = parts["before"][2], unqualified(parts["after"][2])
            if authorship_key(before) == authorship_key(after):
                self._shared[authorship_key(after), synonyms_rank or rank] = before
            else:
                self._own[concept_id] = before

    def of(self, concept_id: int | None, canonical: str, authorship: str, rank: str) -> tuple[str, str]:
        """`concept_id` is None for a synonym."""
        if not self._own and not self._shared:
            return canonical, authorship
        present = f"{canonical} {authorship}".strip()
        label = self._own.get(concept_id, present)
        label = self._shared.get((authorship_key(label), rank), label)
        return (canonical, authorship) if label == present else _apart(label, canonical, authorship)


def _apart(label: str, canonical: str, authorship: str) -> tuple[str, str]:
    if f"{label} ".startswith(f"{canonical} ") and (authorship or parse_name(label).canonical == canonical):
        return canonical, label[len(canonical) + 1 :]
    if authorship and label.endswith(f" {authorship}"):
        return label.removesuffix(f" {authorship}"), authorship
    if (parsed := parse_name(label)).label == label and parsed.authorship:
        return parsed.canonical, parsed.authorship
    words, length = label.split(" "), canonical.count(" ") + 1
    return (" ".join(words[:length]), " ".join(words[length:])) if authorship else (label, "")
