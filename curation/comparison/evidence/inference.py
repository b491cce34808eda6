"""Runs the stages that weigh the evidence of a comparison, in their order."""

from collections import Counter

from curation.comparison.evidence import renamings, synonymies
from curation.comparison.evidence.candidates import suggest_candidates
from curation.comparison.evidence.changes import Comparison, comparison_from
from curation.comparison.evidence.coverage import Coverage, coverage_of
from curation.comparison.evidence.grafting import graft, untouched_taxa
from curation.comparison.evidence.homonyms import homonyms_among
from curation.comparison.evidence.links import HIGH, Link, Links
from curation.comparison.evidence.members import link_by_members, link_by_subspecies
from curation.comparison.evidence.namesakes import Pairs, is_rankless, namesakes_in
from curation.comparison.evidence.source_ids import SourceIds, stable_ids
from curation.comparison.versions.version import Version
from taxonomy.vocabulary.findings import Code, Finding, listed


def infer(
    old: Version, new: Version, *, covers: str, ignore_ids: bool = False, lacks_rows: bool = False
) -> tuple[Comparison | None, list[Finding]]:
    """Return the comparison of two versions, and findings that say what was assumed.

    There is no comparison if they share no more than some higher taxa and `covers` is empty. With `lacks_rows`, an
    entry may be missing only because its row was in error, so none ends for that alone.
    """
    kept = namesakes_in(old, new)
    acquainted = {entry.origin for entry in kept}
    for entry in old.entries if not covers else ():
        entry.is_foreign = entry.origin not in acquainted
    ids = SourceIds() if ignore_ids else stable_ids(old, new, kept)
    homonyms = homonyms_among(kept, old, new, ids)
    kept = {before: after for before, after in kept.items() if (before, after) not in homonyms}
    links = Links(old, new, _without_exchanged_names(kept, ids))
    links.homonyms = homonyms
    renamings.link_renamed(links, ids, renamings.STRONG)
    synonymies.link_lumps(links)
    if not covers and _is_only_an_addition(links):
        return None, []
    coverage = coverage_of(links, covers)
    synonymies.link_lumps(links, coverage.entries)
    synonymies.link_splits(links, ids, coverage.entries)
    renamings.link_renamed(links, ids, renamings.WEAK, coverage.entries)
    link_by_subspecies(links, coverage.entries)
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
    findings = [Finding(Code.COMPARED, text) for text in (_extent(coverage, old), ids.verdict) if text]
    if withheld:
        names = listed(sorted(map(str, withheld)))
        message = f"As rows are in error, these missing taxa do not end: {names}. Mend those, or say what the file covers."
        findings.append(Finding(Code.ASSUMED, message))
    return comparison_from(links), findings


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
    synonymies.link_lumps(links, everything)
    synonymies.link_splits(links, ids, everything)
    link_by_subspecies(links, everything)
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


def _without_exchanged_names(kept: Pairs, ids: SourceIds) -> Pairs:
    """Drop the pairs of namesakes whose identifiers show that the name has passed from one entry to another.

    That is so where both entries are in the other version under other names.
    """
    counts = Counter(ids.of.values())
    return {
        before: after
        for before, after in kept.items()
        if not (ids.disagree(before, after) and counts[ids.of[before]] == counts[ids.of[after]] == 2)
    }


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
