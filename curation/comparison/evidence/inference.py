"""Runs the stages that weigh the evidence of a comparison, in their order."""

from collections import Counter
from collections.abc import Collection, Sequence

from curation.comparison.evidence import renamings, synonymies
from curation.comparison.evidence.aggregates import link_by_aggregates
from curation.comparison.evidence.candidates import suggest_candidates
from curation.comparison.evidence.changes import Comparison, comparison_from
from curation.comparison.evidence.columns import Columns, TextsOf, texts_in_rows
from curation.comparison.evidence.coverage import Coverage, coverage_of
from curation.comparison.evidence.grafting import graft, untouched_taxa
from curation.comparison.evidence.hints import Hints
from curation.comparison.evidence.homonyms import homonyms_among
from curation.comparison.evidence.labels import link_by_labels, link_renamed_by_labels
from curation.comparison.evidence.levels import is_species
from curation.comparison.evidence.limits import (
    doubt_moved_synonyms,
    find_new_limits,
    link_by_passed_identifiers,
)
from curation.comparison.evidence.links import HIGH, Link, Links
from curation.comparison.evidence.listed_members import ListedMembers
from curation.comparison.evidence.members import find_major_taxa, link_by_members, link_by_subspecies
from curation.comparison.evidence.namesakes import Pairs, is_rankless, namesakes_in
from curation.comparison.evidence.rank_changes import link_rank_changes, raise_nominate_taxa
from curation.comparison.evidence.source_ids import SourceIds, stable_ids
from curation.comparison.evidence.stated_changes import apply_stated_changes
from curation.comparison.versions.version import Entry, Version
from curation.submission import StatedChange
from taxonomy.vocabulary.findings import Code, Finding, listed


def infer(
    old: Version,
    new: Version,
    *,
    covers: str,
    ignore_ids: bool = False,
    lacks_rows: bool = False,
    old_texts: TextsOf = texts_in_rows,
    stated: Sequence[StatedChange] = (),
) -> tuple[Comparison | None, list[Finding]]:
    """Return the comparison of two versions, and findings that say what was assumed.

    There is no comparison if they share no more than some higher taxa and `covers` is empty. With `lacks_rows`, an
    entry may be missing only because its row was in error, so none ends for that alone. `old_texts` gives the old
    version's facts, and `stated` are the rows of the keepers' own table of changes.
    """
    kept = namesakes_in(old, new)
    acquainted = {entry.origin for entry in kept}
    for entry in old.entries if not covers else ():
        entry.is_foreign = entry.origin not in acquainted
    ids = SourceIds() if ignore_ids else stable_ids(old, new, kept)
    columns = Columns(old, new, kept, old_texts)
    members = ListedMembers(
        [column for column in columns.of_members() if column.lists_parts or not ignore_ids]
    )
    links = _links_between_namesakes(old, new, kept, ids, members)
    members.link(links, of_parts=True)
    renamings.link_renamed(links, ids, renamings.STRONG)
    synonymies.link_lumps(links)
    if not covers and not stated and _is_only_an_addition(links):
        return None, []
    coverage = coverage_of(links, covers)
    _link_species(links, ids, members, columns, coverage.entries)
    verdicts = [ids.verdict, members.verdict, find_new_limits(links, ids, members)]
    findings = apply_stated_changes(links, stated, coverage.entries)
    if stated:
        link_rank_changes(links, ids, coverage.entries)
    hints = Hints(links, ids, columns)
    hints.link_by_common_names(coverage.entries)
    link_by_labels(links, columns, coverage.entries)
    renamings.suspect_renamed_outside(links, ids, coverage.entries)
    _weigh_hints(links, hints, coverage.entries)
    find_major_taxa(links)
    raise_nominate_taxa(links, coverage.entries)
    doubt_moved_synonyms(links)
    _keep_what_is_unsaid(links)
    withheld = {
        entry
        for entry in coverage.entries
        if lacks_rows and not entry.children and not links.destinations(entry)
    }
    untouched = untouched_taxa(links, coverage.entries - withheld)
    link_by_members(links, untouched)
    graft(links, untouched, coverage.entries)
    suggest_candidates(links)
    findings[:0] = [Finding(Code.COMPARED, text) for text in (_extent(coverage, old), *verdicts) if text]
    if withheld:
        names = listed(sorted(map(str, withheld)))
        message = f"As rows are in error, these missing taxa do not end: {names}. Mend those, or say what the file covers."
        findings.append(Finding(Code.ASSUMED, message))
    return comparison_from(links), findings


def _links_between_namesakes(
    old: Version, new: Version, namesakes: Pairs, ids: SourceIds, members: ListedMembers
) -> Links:
    """Begin the links with the namesakes that are one taxon. The others are homonyms, or their name has changed hands."""
    homonyms = homonyms_among(namesakes, old, new, ids)
    homonyms |= {pair for pair in namesakes.items() if members.has_lost_its_name(*pair)}
    kept = {before: after for before, after in namesakes.items() if (before, after) not in homonyms}
    links = Links(old, new, _without_exchanged_names(kept, ids, old, new))
    links.homonyms = homonyms
    return links


def _link_species(
    links: Links, ids: SourceIds, members: ListedMembers, columns: Columns, covered: Collection[Entry]
) -> None:
    """Link the species and lower taxa within what the new version covers, by the strongest evidence first."""
    members.link(links, of_parts=True, among=covered)
    members.note_strangers(links)
    link_rank_changes(links, ids, covered)
    synonymies.link_lumps(links, covered)
    synonymies.link_splits(links, ids, covered)
    members.link(links, of_parts=False, among=covered)
    link_renamed_by_labels(links, columns, covered)
    renamings.link_renamed(links, ids, renamings.WEAK, covered)
    link_rank_changes(links, ids, covered)
    link_by_subspecies(links, covered)
    find_major_taxa(links)
    link_by_passed_identifiers(links, ids, covered)
    link_by_aggregates(links, ids, covered)


def _weigh_hints(links: Links, hints: Hints, covered: Collection[Entry]) -> None:
    """Look for weak evidence about the species that are still unexplained, and note the new ones that may be split off."""
    explained = links.remarks.keys() | links.unrelated
    ended = [entry for entry in links.gone() if entry in covered and entry not in links.out_of]
    come = [
        entry
        for entry in links.come()
        if entry not in links.into and not entry.is_higher and entry not in explained
    ]
    links.unsure = {
        entry: reason
        for entry in come
        if (reason := links.unsure.get(entry) or "the name is long known" * hints.is_long_known(entry))
    }
    undated = [
        entry
        for entry in come
        if is_species(entry) and entry not in links.unsure and hints.is_of_unknown_age(entry)
    ]
    unexplained = [entry for entry in (*ended, *links.unsure) if is_species(entry) and entry not in explained]
    candidates = hints.link_by_congeners([*unexplained, *undated])
    if _has_splits(links):
        links.unsure.update(
            dict.fromkeys(undated, "its age is unknown, and this version splits other species")
        )
    else:
        suspected = filter(hints.beside_a_change.__contains__, undated)
        links.unsure.update(dict.fromkeys(suspected, "its age is unknown, and a congener has changed"))
    for entry in (*unexplained, *links.unsure):
        links.candidates[entry].update(dict.fromkeys(candidates.get(entry, ())))


def _has_splits(links: Links) -> bool:
    return bool(links.new_limits) or any(
        is_species(entry) and len(links.destinations(entry)) > 1 for entry in links.out_of
    )


def infer_around(old: Version, new: Version, same: Pairs) -> Comparison:
    """Return the comparison of two whole versions, of which the pairs in `same` are known to be one taxon each."""
    kept = {
        before: after
        for before, after in same.items()
        if (before.parsed.key, before.rank) == (after.parsed.key, after.rank)
    }
    links, ids, everything = Links(old, new, kept), SourceIds(), set(old.entries)
    for before, after in same.items():
        if before not in kept:
            links.add(Link(before, after, True, HIGH, f"the sheet was edited from {before} to {after}"))
    renamings.link_renamed(links, ids, renamings.STRONG)
    link_rank_changes(links, ids, everything)
    synonymies.link_lumps(links, everything)
    synonymies.link_splits(links, ids, everything)
    link_by_subspecies(links, everything, may_redraw=False)
    find_major_taxa(links)
    link_by_members(links, ())
    suggest_candidates(links)
    return comparison_from(links)


def _is_only_an_addition(links: Links) -> bool:
    """Say whether the new version shares no more than some higher taxa with the old, and can simply be listed.

    It cannot if it has a homonym of an old entry, because a plain listing would take the two for the same.
    """
    unpaired = {(entry.parsed.key, entry.rank) for entry in links.come()}
    has_homonyms = any((entry.parsed.key, entry.rank) in unpaired for entry in links.old.entries)
    return (
        not links.out_of
        and not has_homonyms
        and all(entry.is_higher and entry.children for entry in links.kept)
    )


def _without_exchanged_names(kept: Pairs, ids: SourceIds, old: Version, new: Version) -> Pairs:
    """Drop the pairs of namesakes whose identifiers show that the name has passed from one entry to another.

    That is so where both entries are in the other version under other names, at their own rank.
    """
    renumbered = [pair for pair in kept.items() if ids.disagree(*pair)]
    pairs = ids.pairs(old, new) if renumbered else ()
    go_on = {entry for before, after in pairs if before.rank == after.rank for entry in (before, after)}
    exchanged = {before for before, after in renumbered if before in go_on and after in go_on}
    return {before: after for before, after in kept.items() if before not in exchanged}


def _keep_what_is_unsaid(links: Links) -> None:
    """Give kept entries their old rank if their row has none, and their old authorship if the version omits it.

    It omits authorships for an implied row, and at a rank where at most half of its entries have one.
    """
    credited = Counter(entry.rank for entry in links.new.entries if entry.parsed.authorship)
    totals = Counter(entry.rank for entry in links.new.entries)
    for before, after in links.kept.items():
        is_implied = after.row is not None and after.row.is_implied
        is_silent = is_implied or 2 * credited[after.rank] <= totals[after.rank]
        if is_rankless(after):
            after.parsed = after.parsed.with_rank(before.rank)
        if is_silent and before.parsed.authorship and not after.parsed.authorship:
            after.parsed = after.parsed._replace(authorship=before.parsed.authorship)


def _extent(coverage: Coverage, old: Version) -> str:
    """Return the message that tells the user what the new version is taken to cover."""
    if len(coverage.entries) == len(old.entries):
        return "It is taken to cover all of the earlier version, so a taxon that it lacks has ended."
    if not coverage.clades:
        return "It has most of no clade, so no taxon is ended merely for being absent."
    left_out = f" Nor is any of these ranks, which it leaves out: {listed(coverage.ranks_left_out)}." * bool(
        coverage.ranks_left_out
    )
    clades = listed(list(map(str, coverage.clades)))
    return f"It is taken to cover {clades}. No other taxon is ended for being absent.{left_out}"
