"""Holds the fields that add a reference within another form: typed by hand, pasted, or looked up by DOI."""

import re

from django import forms

from curation.forms.fields import LineField, ParagraphsField
from ledger.errors import Refusal
from publishing.citations import Citation, doi_in, read_citations
from publishing.doi import look_up
from publishing.models import Reference

PREFIX = "reference_"


class CitationFields(forms.Form):
    reference_pasted = ParagraphsField("Paste BibTeX, RIS, CSL-JSON or a DOI", rows=4)
    reference_authors = LineField("Authors")
    reference_year = LineField("Year")
    reference_title = LineField("Title")
    reference_container = LineField("Journal, book or publisher")
    reference_volume = LineField("Volume")
    reference_pages = LineField("Pages")
    reference_doi = LineField("DOI")

    def citation_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith(PREFIX)]

    def has_citation(self) -> bool:
        return any(field.value() for field in self.citation_fields())

    def citations(self) -> list[Citation | Reference]:
        """Return the citations that were typed or pasted, or raise a refusal that says what is wrong.

        For a DOI that is on record, the existing reference is returned.
        """
        typed = {
            name.removeprefix(PREFIX): value
            for name, value in self.cleaned_data.items()
            if name.startswith(PREFIX)
        }
        pasted, by_hand = typed.pop("pasted", ""), Citation.of(**typed)
        if typed.get("doi") and not by_hand.doi:
            raise Refusal(f"“{typed['doi']}” is not a DOI, which looks like 10.1234/abc.")
        if re.search(r"\d", typed.get("year", "")) and not by_hand.year:
            raise Refusal(f"“{typed['year']}” is not a year.")
        citations: list[Citation] = [by_hand] if by_hand.details() else []
        if pasted:
            is_doi = len(pasted.split()) <= 2 and doi_in(pasted) and pasted[0] not in "{[@"
            citations += [Citation(doi=doi_in(pasted))] if is_doi else read_citations(pasted)
        return [_completed(citation) for citation in citations]


def _completed(citation: Citation) -> Citation | Reference:
    if citation.doi and (
        reference := Reference.objects.filter(doi=citation.doi, same_as=None).order_by("pk").first()
    ):
        return reference
    return look_up(citation.doi) if citation.details().keys() == {"doi"} else citation
