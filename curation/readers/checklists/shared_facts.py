"""Settles the facts of names that a checklist has in several rows, so that no row undoes another."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from curation.readers.checklists.usages import Usage
from taxonomy.vocabulary.fact_kinds import BUILT_IN, Subject
from taxonomy.vocabulary.findings import Code


def reconcile_facts(usages: Iterable[Usage], holders: Mapping[Usage, tuple[Usage, ...]]) -> None:
    """Give all the rows about one name or taxon the same facts. Where their cells differ, the first row's count."""
    of_names = {kind.key for kind in BUILT_IN if kind.subject is Subject.NAME}
    namesakes: dict[tuple[str, str, str], list[Usage]] = defaultdict(list)
    for usage in usages:
        name = usage.parsed
        namesakes[name.key, name.authorship_key, usage.rank or name.rank].append(usage)
    for group in (group for group in namesakes.values() if len(group) > 1):
        keys = dict.fromkeys(key for usage in group for key in usage.facts or ())
        for key in keys:
            # A synonym's facts are all its name's. A taxon is known by its place too.
            by_subject: dict[tuple[Usage, ...] | None, list[Usage]] = defaultdict(list)
            for usage in group:
                by_subject[holders[usage] if usage.is_accepted and key not in of_names else None].append(
                    usage
                )
            for sharers in by_subject.values():
                _share(key, sharers)


def _share(key: str, sharers: list[Usage]) -> None:
    givers = [(usage, usage.facts[key]) for usage in sharers if usage.facts and key in usage.facts]
    if not givers:
        return
    first, values = givers[0]
    # A repeated row has another identifier as a matter of course, and is reported as repeated.
    is_identifier = any(kind.key == key and kind.column_role == "id" for kind in BUILT_IN)
    for usage, _ in (giver for giver in givers if giver[1] != values and not is_identifier):
        message = f"Row {first.row} has {usage} too, and its “{key}” is kept instead of this row's."
        usage.report(Code.IGNORED_VALUE, message)
    for usage in sharers:
        usage.facts = (usage.facts or {}) | {key: values}
