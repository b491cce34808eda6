"""Gives an upload the mapping that an earlier version of the same list had."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from curation.models import Upload
from curation.readers import Mapping
from curation.readers.cells.code_pages import CODE_PAGES
from curation.readers.cells.decoding import is_about_encoding
from curation.readers.cells.tables import Table, column_key
from curation.readers.mapped_values import fitted
from curation.readers.opening import OpenedFile
from curation.readers.previews import preview_of
from curation.readers.sources import Source
from ledger.errors import UnreadableFile
from taxonomy.vocabulary.findings import Doubt, Finding

_MAPPINGS_TRIED = 5
# The share of two versions' headings that they must have in common to be taken for the same list.
_SAME_LIST = 0.7


def _heading_key(label: str) -> str:
    # A key has only Latin letters, so it cannot tell the headings of another script apart.
    return column_key(label) or label.casefold()


def headings_of(source: Source) -> list[str]:
    """Return the normalised headings of the source's first table, or its columns' letters if it has no header."""
    table = source.tables[0] if source.tables else None
    return [_heading_key(table.label(column)) for column in range(len(table.headings))] if table else []


def recall_mapping(upload: Upload, file: OpenedFile, guessed: Source) -> None:
    """Give the upload the mapping of the same list's latest version that became a proposal, or that this author tried."""
    earlier = (
        Upload.objects.filter(classification=upload.classification).exclude(headings=[]).defer("findings")
    )
    usable = earlier.filter(state=Upload.State.PROPOSED) | earlier.filter(author=upload.author)
    tried: dict[str, list[tuple[Mapping, Source]]] = {}
    for earlier_upload in usable.order_by("-pk")[:200] if guessed.tables else ():
        key = json.dumps(earlier_upload.mapping)
        if key not in tried and len(tried) < _MAPPINGS_TRIED:
            tried[key] = []
            with suppress(UnreadableFile):  # That mapping is then another list's.
                tried[key] += _adapted_mappings(Mapping.from_json(earlier_upload.mapping), file, guessed)
        for mapping, source in tried.get(key, ()):
            now, then = set(headings_of(source)), set(earlier_upload.headings)
            if len(now & then) >= _SAME_LIST * max(len(now), len(then)):
                # What one file covered says nothing of the next, and a wrong guess would end taxa.
                # Nor does making its fields public say anything of a new column.
                mapping = replace(
                    fitted(mapping, source.tables[0]), covers="", public_fields=False, settled={}
                )
                answers = _answers_that_hold(earlier_upload, file.source(mapping)) if mapping.trusted else []
                upload.mapping = replace(mapping, trusted=answers).as_json()
                upload.mapped_like = earlier_upload if upload.mapping else None
                return


def _adapted_mappings(
    mapping: Mapping, file: OpenedFile, guessed: Source
) -> Iterator[tuple[Mapping, Source]]:
    """Yield the ways in which an earlier mapping may fit this file, each with the source that it gives.

    Its sheet and header row may no longer fit: a sheet is often named after its version, and a title above the
    header may have grown. Its encoding counts only if this file's own is not sure.
    """
    mapping = mapping if mapping.sheet in guessed.choices else replace(mapping, sheet="")
    if mapping.encoding and _has_sure_encoding(guessed.tables[0]):
        mapping = replace(mapping, encoding="")
    yield mapping, file.source(mapping) if mapping.as_json() else guessed
    if mapping.header_row:
        mapping = replace(mapping, header_row=None, first_row=None)
        yield mapping, file.source(mapping)


def _has_sure_encoding(table: Table) -> bool:
    """Tell whether the table is Unicode, or in a code page that is beyond doubt."""
    try:
        table.grid.open()
    except UnreadableFile:
        return False
    page = CODE_PAGES.get(table.grid.encoding)
    # The Latin code pages are too alike for a guess to overrule a keeper.
    return not (page and page.script.is_latin) and not any(map(is_about_encoding, table.grid.remarks))


def _answers_that_hold(earlier: Upload, source: Source) -> list[str]:
    """Return the keys of the earlier upload's answered doubts that arise again for the same columns."""
    doubts = (finding.doubt for finding in map(Finding.from_json, earlier.findings))
    answered = [doubt for doubt in doubts if doubt and doubt.key in source.mapping.trusted]
    headings, preview = headings_of(source), preview_of(source)
    arising = {_subject(finding.doubt) for finding in preview.doubts if finding.doubt}

    def holds(doubt: Doubt) -> bool:
        # A long file's doubts are not known yet. They can only be trusted to be the same if all its columns are.
        if preview.is_whole and _subject(doubt) not in arising:
            return False
        return headings == earlier.headings or bool(preview.is_whole and doubt.column)

    return list(dict.fromkeys(doubt.key for doubt in answered if holds(doubt)))


def _subject(doubt: Doubt) -> tuple[str, str]:
    return doubt.key, _heading_key(doubt.column)
