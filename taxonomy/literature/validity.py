"""Judges whether a name is valid by the articles on record, and says why."""

from dataclasses import dataclass, field

from publishing.statuses import Status
from taxonomy.literature.rules import Replacement, Standing, standings_of
from taxonomy.models import Name

_MOST_NAMES = 200


@dataclass(slots=True)
class Validity:
    standing: Standing
    # Every replacement that leads on from the name, the nearest first.
    replacements: list[Replacement] = field(default_factory=list)
    # The replacements lead back to the name, and so settle nothing.
    is_in_a_loop: bool = False
    # A usage later than all of its replacements has taken it up again, or it is conserved.
    is_restored: bool = False
    # The valid names that the replacements lead to.
    instead: list[Name] = field(default_factory=list)

    @property
    def is_replaced(self) -> bool:
        return bool(self.standing.replacements) and not self.is_in_a_loop and not self.is_restored

    @property
    def is_unavailable(self) -> bool:
        return self.standing.status is Status.UNAVAILABLE

    @property
    def is_valid(self) -> bool:
        return not self.is_replaced and not self.is_unavailable


def validity_of(name: Name) -> Validity | None:
    """Judge a name by following its replacements. Return None if no article uses it."""
    standings: dict[int, Standing] = {}
    frontier = {name.pk}
    while frontier and len(standings) < _MOST_NAMES:
        loaded = standings_of(frontier)
        standings |= loaded
        frontier = {
            replacement.heading.name_id
            for standing in loaded.values()
            for replacement in standing.replacements
        } - standings.keys()
    if name.pk not in standings:
        return None
    validity = _judged(name.pk, standings)
    ends = dict.fromkeys(
        replacement.heading.name
        for replacement in validity.replacements
        if replacement.heading.name_id in standings
    )
    validity.instead = [end for end in ends if end != name and _judged(end.pk, standings).is_valid]
    return validity


def _judged(pk: int, standings: dict[int, Standing]) -> Validity:
    validity, reached = Validity(standings[pk]), [pk]
    for current in reached:
        for replacement in standings[current].replacements if current in standings else ():
            validity.replacements.append(replacement)
            validity.is_in_a_loop |= replacement.heading.name_id == pk
            reached += [replacement.heading.name_id] * (replacement.heading.name_id not in reached)
    standing = validity.standing
    if standing.replacements and standing.decided_by and standing.status is Status.AVAILABLE:
        is_later = standing.decided_by.article.day > max(
            replacement.cited.article.day for replacement in standing.replacements
        )
        validity.is_restored = is_later or standing.conserved_by is not None
    return validity
