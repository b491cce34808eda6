"""Is a name valid, by the articles on record, and why?"""

from dataclasses import dataclass, field

from publishing.statuses import Status
from taxonomy.literature.rules import Replacement, Standing, standings_of
from taxonomy.models import Name

_MOST_NAMES = 200


@dataclass(slots=True)
class Validity:
    standing: Standing
    # Every replacement that leads on from the name, the nearest first.
    steps: list[Replacement] = field(default_factory=list)
    # They lead back to it, and so settle nothing.
    is_in_a_loop: bool = False
    # A usage later than all of its replacements has taken it up again, or it is conserved.
    is_restored: bool = False
    # The valid names that they lead to.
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
    """None if no article uses it."""
    standings: dict[int, Standing] = {}
    frontier = {name.pk}
    while frontier and len(standings) < _MOST_NAMES:
        found = standings_of(frontier)
        standings |= found
        frontier = {
            step.heading.name_id for one in found.values() for step in one.replacements
        } - standings.keys()
    if name.pk not in standings:
        return None
    validity = _judged(name.pk, standings)
    ends = dict.fromkeys(step.heading.name for step in validity.steps if step.heading.name_id in standings)
    validity.instead = [one for one in ends if one != name and _judged(one.pk, standings).is_valid]
    return validity


def _judged(pk: int, standings: dict[int, Standing]) -> Validity:
    validity, reached = Validity(standings[pk]), [pk]
    for current in reached:
        for step in standings[current].replacements if current in standings else ():
            validity.steps.append(step)
            validity.is_in_a_loop |= step.heading.name_id == pk
            reached += [step.heading.name_id] * (step.heading.name_id not in reached)
    own = validity.standing
    if own.replacements and own.decided_by and own.status is Status.AVAILABLE:
        is_later = own.decided_by.article.day > max(step.cited.article.day for step in own.replacements)
        validity.is_restored = is_later or own.conserved_by is not None
    return validity
