"""Follows the members that the rows list, such as specimens and genomes, from the old species to the new ones."""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import NamedTuple

from curation.comparison.evidence.columns import MemberColumn
from curation.comparison.evidence.levels import is_informal, species_of
from curation.comparison.evidence.likeness import last_word_of
from curation.comparison.evidence.links import HIGH, MEDIUM, Link, Links
from curation.comparison.versions.version import Entry
from taxonomy.names.credit import shared_origin
from taxonomy.vocabulary.fact_kinds import OWN_FIELD
from taxonomy.vocabulary.findings import listed


class _Flow(NamedTuple):
    """Says where the members of one old entry are now."""

    # The number of its members in each new entry.
    destinations: Counter[Entry]
    listed: int
    lists_parts: bool
    # A better column lists members of it too, and the new version has none of those.
    is_contradicted: bool
    is_running: bool


class ListedMembers:
    """Knows where each old entry's members went, going by the best column that has any of them."""

    def __init__(self, columns: list[MemberColumn]) -> None:
        self._flows: dict[Entry, _Flow] = {}
        # The entries of either version that have parts, none of which is in the other version.
        self._strangers: set[Entry] = set()
        for column in columns:
            destinations: dict[Entry, Counter[Entry]] = defaultdict(Counter)
            for value, before in column.old.items():
                if before not in self._flows and (after := column.new.get(value)):
                    destinations[before][after] += 1
            sizes = Counter(column.old.values())
            for before, counts in destinations.items():
                self._flows[before] = _Flow(
                    counts, sizes[before], column.lists_parts, before in self._strangers, column.is_running
                )
            if column.lists_parts:
                self._strangers.update(column.old.values(), column.new.values())
        self._strangers -= {
            entry for before, flow in self._flows.items() for entry in (before, *flow.destinations)
        }
        self.verdict = _verdict(columns)

    def note_strangers(self, links: Links) -> None:
        """Note that an entry has no counterpart if the other version has none of its parts, and no name like its own."""
        for entry in (entry for entry in (*links.gone(), *links.come()) if entry in self._strangers):
            if entry not in links.out_of and entry not in links.into and not links.candidates.get(entry):
                links.unrelated.add(entry)
                links.remarks[entry] = f"no member of {entry} is listed in the other version"

    def has_lost_its_name(self, before: Entry, namesake: Entry) -> bool:
        """Say whether all that the new version has of an entry's parts lies outside the bearer of its name."""
        flow = self._flows.get(before)
        if flow is None or not flow.lists_parts or flow.is_contradicted or namesake in flow.destinations:
            return False
        return not any(namesake in after.ancestors() for after in flow.destinations)

    def keeps_its_parts(self, before: Entry, after: Entry) -> bool:
        flow = self._flows.get(before)
        return flow is not None and flow.lists_parts and list(flow.destinations) == [after]

    def link(self, links: Links, *, of_parts: bool, among: Collection[Entry] | None = None) -> None:
        """Link each old entry to the new ones that have its members, by the columns of parts or by the others.

        Without `among` this looks anywhere in the tree, and so leaves alone an entry that is gone unless the new
        version has most of its members.
        """
        flows = {
            before: flow
            for before, flow in self._flows.items()
            if flow.lists_parts is of_parts
            and list(flow.destinations) != [links.successor(before)]
            and not is_informal(before)
            and (
                links.successor(before)
                or before in (among or ())
                or 2 * flow.destinations.total() >= flow.listed
            )
        }
        taken: Counter[Entry] = Counter()
        for flow in flows.values():
            taken.update(flow.destinations)
        pairs = [
            (before, after)
            for before, flow in flows.items()
            for after in flow.destinations
            if not is_informal(after)
        ]
        # A name's last word is the likeliest to go on with its taxon, so such a pair has the first claim.
        pairs.sort(key=lambda pair: last_word_of(pair[0]) != last_word_of(pair[1]))
        for before, after in pairs:
            flow, count = flows[before], flows[before].destinations[after]
            is_most = 2 * count > max(flow.destinations.total(), taken[after])
            are_free = links.successor(before) is None and links.predecessor(after) is None
            if are_free and (is_most or last_word_of(before) == last_word_of(after)):
                is_unlike = (
                    not of_parts and shared_origin(before.parsed.authorship, after.parsed.authorship) < 0
                )
                confidence = MEDIUM if flow.is_contradicted or flow.is_running or is_unlike else HIGH
                links.add(Link(before, after, True, confidence, _evidence(before, after, flow)))
        for before, after in pairs:
            _link_part(links, before, after, flows[before])


def _link_part(links: Links, before: Entry, after: Entry, flow: _Flow) -> None:
    """Link two entries that are not one taxon, though a member passed between them. Other ranks meet as species."""
    source, heir = (before, after) if before.rank == after.rank else (species_of(before), species_of(after))
    if source is None or heir is None or links.successor(before) is after or links.successor(source) is heir:
        return
    # A lone value that passes between two taxa which both go on was more likely a mistake in one version.
    if flow.lists_parts or not (links.successor(source) and links.predecessor(heir)):
        confidence = HIGH if flow.lists_parts and not flow.is_contradicted else MEDIUM
        links.add(Link(source, heir, False, confidence, _evidence(before, after, flow)))


def _evidence(before: Entry, after: Entry, flow: _Flow) -> str:
    """Return the clause for a link. It quotes no value, since evidence is public and the column may not be."""
    if not flow.lists_parts:
        return f"a code that only {before} had is now given for {after}"
    count = flow.destinations[after]
    which = "the one member" if flow.listed == 1 else f"{count:,} of the {flow.listed:,} members"
    return f"{after} has {which} that {before} listed"


def _verdict(columns: list[MemberColumn]) -> str:
    """Return the sentence that tells the user which columns were followed, or '' if none was."""
    names = listed(
        [f"{column.key.removeprefix(OWN_FIELD)} ({column.persisting:,})" for column in columns], most=10
    )
    return (
        f"Values of these columns belong to one taxon each and persist, so they are followed: {names}."
        * bool(columns)
    )
