"""Reads the marks, the infos and the comment of a TextTree's line as facts."""

from curation.readers.cells.tables import Table
from curation.readers.checklists.gathered_facts import GatheredFacts
from curation.readers.checklists.usages import Checklist, Usage, Value
from curation.readers.roles import FACT, FIELD, find_role
from ledger.formats.text_tree import TreeLine
from taxonomy.vocabulary import properties
from taxonomy.vocabulary import text_tree_facts as keys
from taxonomy.vocabulary.fact_kinds import BUILT_IN, OWN_FIELD, FactKind, FactKinds, Subject
from taxonomy.vocabulary.fact_values import YES, FactValue
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.languages import language_tag


class InfoReader:
    """Keeps all that a line says besides its name. A key of no known meaning becomes an own field."""

    def __init__(self, table: Table, checklist: Checklist, citations: dict[str, str]) -> None:
        self.table, self.checklist, self.citations = table, checklist, citations
        self.kinds, self.fields = FactKinds(), GatheredFacts(table, checklist)
        self._stated: dict[str, None] = {}
        self._unchecked = 0

    def give(self, usage: Usage, line: TreeLine) -> None:
        for mark in (mark for mark in keys.KINDS_BY_MARK if mark in line.marks):
            # Only a taxon is extinct or provisional.
            key, text = (keys.KINDS_BY_MARK[mark], YES) if usage.is_accepted else ("name remark", mark)
            self._add(usage, self.kinds[key], FactValue(text))
        if line.comment:
            self._add(
                usage, self.kinds["remark" if usage.is_accepted else "name remark"], FactValue(line.comment)
            )
        for key, texts in line.infos.items():
            if key in keys.KINDS_BY_KEY:
                kind = self.kinds[keys.KINDS_BY_KEY[key]]
                for value in keys.values_under(key, kind, texts):
                    self._add(usage, kind, value)
            else:
                for text in texts:
                    self._read(usage, key, text)

    def _read(self, usage: Usage, key: str, text: str) -> None:
        place = (self.table.name, usage.row, key)
        citation = self.citations.get(text, "") if key in ("PUB", "REF") else text
        if key in ("PUB", keys.PUBLISHED) and citation and not usage.published_in:
            usage.published_in = citation
        elif key in ("PUB", "REF", keys.CITED) and citation:
            usage.cited_in += (citation,)
        elif key in ("VERN", keys.PREFERRED):
            code, colon, name = text.partition(":")
            language = (language_tag(code) if code else "") if colon and name else None
            word = properties.VERNACULAR_NAME if key == "VERN" else properties.PREFERRED_NAME
            relation = properties.in_language(word, language or "")
            usage.values += (Value(relation, text if language is None else name, place),)
        elif key == keys.OUTSIDE:
            usage.values += (Value(properties.OUTSIDE_IDENTIFIER, text, place),)
        elif key == keys.ORIGINAL:
            usage.basionym = text
        elif key == keys.UNCHECKED:
            self._unchecked += not usage.unchecked_kinds
            usage.unchecked_kinds += (text,)
        elif key == keys.FACTS:
            self._read_fact(usage, text)
        elif key in ("PUB", "REF") or key not in keys.KNOWN_KEYS or (key == "CODE" and not usage.code):
            self.fields.add(usage, key, text, FIELD)

    def _read_fact(self, usage: Usage, text: str) -> None:
        key, _, written = text.partition(": ")
        if key.startswith(OWN_FIELD) and find_role(FACT + key):
            self.fields.add(
                usage, key.removeprefix(OWN_FIELD), self.kinds["remark"].parse(written).text, FIELD
            )
        elif (kind := self.kinds.by_key.get(key)) and kind in BUILT_IN:
            self._add(usage, kind, kind.parse(written))
        else:
            self.fields.add(usage, keys.FACTS, text, FIELD)

    def _add(self, usage: Usage, kind: FactKind, value: FactValue) -> None:
        if kind.subject is Subject.TAXON and not usage.is_accepted:
            self.fields.add(usage, f"{kind.label} (of a synonym)", kind.write_on_one_line(value), FIELD)
        elif kind.is_many or kind.key not in (usage.facts or ()):
            details = {kind.fields[0].name: value.text, **dict(value.details)}
            usage.add_fact(kind.key, details if value.details else value.text)
            self._stated[kind.key] = None
        else:
            usage.report(
                Code.IGNORED_VALUE, f"The line gives “{kind.key}” twice, and “{value.text}” is not kept."
            )

    def finish(self) -> None:
        self.checklist.stated_facts += self._stated
        self.fields.finish()
        if self._unchecked:
            message = f"What is to be checked is not imported, and stays so where it is on record. Lines: {self._unchecked:,}."
            self.table.report(Code.IGNORED_VALUE, message)
