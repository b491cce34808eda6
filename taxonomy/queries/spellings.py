"""Recovers how a checklist wrote its names before later versions corrected them."""

from collections import defaultdict
from datetime import date

from taxonomy.models import Classification, Participant
from taxonomy.names.credit import authorship_key
from taxonomy.names.parsing import parse_name
from taxonomy.names.qualifiers import unqualified
from taxonomy.vocabulary.properties import SPELLING


class FormerSpellings:
    """Knows how a classification spelled, on a given day, the names that comparisons have corrected since."""

    def __init__(self, classification: Classification, day: date) -> None:
        later = Participant.objects.filter(
            operation__event__in=classification.events.filter(is_comparison=True, day__gt=day),
            operation__relation=SPELLING,
        ).order_by("-operation__event__day", "-operation")
        operations: dict[int, dict[str, tuple]] = defaultdict(dict)
        for pk, role, *participant in later.values_list(
            "operation", "role", "concept", "concept__name__rank", "text"
        ):
            operations[pk][role] = tuple(participant)
        # The earliest spelling is kept by concept, or by name where only the punctuation changed for all its uses.
        self._by_concept: dict[int | None, str] = {}
        self._by_name: dict[tuple[str, str], str] = {}
        for participants in (
            roles for roles in operations.values() if "before" in roles and "after" in roles
        ):
            concept_id, rank, _ = participants["taxon"]
            before, (after, synonyms_rank) = participants["before"][2], unqualified(participants["after"][2])
            if authorship_key(before) == authorship_key(after):
                self._by_name[authorship_key(after), synonyms_rank or rank] = before
            else:
                self._by_concept[concept_id] = before

    def of(self, concept_id: int | None, canonical: str, authorship: str, rank: str) -> tuple[str, str]:
        """Return the canonical name and authorship as they were written on the day. Pass None for a synonym's id."""
        if not self._by_concept and not self._by_name:
            return canonical, authorship
        present = f"{canonical} {authorship}".strip()
        label = self._by_concept.get(concept_id, present)
        label = self._by_name.get((authorship_key(label), rank), label)
        return (canonical, authorship) if label == present else _apart(label, canonical, authorship)


def _apart(label: str, canonical: str, authorship: str) -> tuple[str, str]:
    """Split a former label into canonical name and authorship, guided by the present ones."""
    if f"{label} ".startswith(f"{canonical} ") and (authorship or parse_name(label).canonical == canonical):
        return canonical, label[len(canonical) + 1 :]
    if authorship and label.endswith(f" {authorship}"):
        return label.removesuffix(f" {authorship}"), authorship
    if (parsed := parse_name(label)).label == label and parsed.authorship:
        return parsed.canonical, parsed.authorship
    words, length = label.split(" "), canonical.count(" ") + 1
    return (" ".join(words[:length]), " ".join(words[length:])) if authorship else (label, "")
