"""Serves the forms that enter a change into a new proposal, or into one of the author's own."""

import json
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from curation.access import policy
from curation.access.grants import Rights, Role
from curation.access.requests import account, visible_proposal
from curation.actions.in_background import do_or_queue
from curation.actions.proposing import edit_proposal, start_proposal
from curation.forms.amendments import AmendmentForm, MergerForm
from curation.forms.events import EventRowForm, event_as_typed, known_citations
from curation.forms.facts import UNKNOWN_KIND, FactForm, TaxonForm
from curation.forms.fields import in_one_field
from curation.forms.operations import OperationForm, row_as_typed
from curation.forms.references import PREFIX
from curation.forms.rows import RowForm
from curation.intake.composing import Composer, Composition
from curation.intake.fact_choices import writable_kinds
from curation.models import Proposal, ProposalJob
from curation.proposals import editing
from curation.proposals.record_labels import labels_of
from curation.proposals.sizes import note_size, size_of
from curation.proposals.stored_drafts import left_out_rows, whole_draft
from curation.submission import Submission
from curation.views import initial_values
from curation.views.effects import planned_effects
from curation.views.parameters import numbers_in
from ledger.errors import Refusal
from publishing.citations import Citation
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.identifiers import MAIN, name_path_in
from taxonomy.models import Classification, load_fact_kinds, load_registry
from taxonomy.planning.part import row_type_of
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.amendment_types import AMENDMENT_TYPES, DUPLICATE_TYPES
from taxonomy.vocabulary.fact_kinds import PROPERTY_KINDS, FactKind, FactKinds, Subject
from taxonomy.vocabulary.fact_rows import FACT
from taxonomy.vocabulary.findings import findings_by_kind
from taxonomy.vocabulary.row_types import RETRACT, RowType


def _target(request: HttpRequest) -> tuple[Classification, Proposal | None]:
    """Return the classification and any proposal that the request names, if the user may write to them."""
    rights = Rights(account(request))
    if request.GET.get("proposal"):
        proposal = visible_proposal(request, request.GET["proposal"])
        policy.insist(policy.why_not_edit(rights, proposal))
        return proposal.classification, proposal
    classification = get_object_or_404(Classification, slug=request.GET.get("classification") or MAIN)
    policy.insist(policy.why_not_draft(rights, classification))
    return classification, None


@login_required
def choose_operation(request: HttpRequest) -> HttpResponse:
    classification, proposal = _target(request)
    context = {
        "classification": classification,
        "proposal": proposal,
        "kinds": load_registry().types.values(),
    }
    return render(request, "curation/choose.html", context)


@login_required
def propose_change(request: HttpRequest, word: str) -> HttpResponse:
    return (_FactPage if word == FACT.word else _ChangePage)(request, word).respond()


class _ChangePage:
    """This page shows, previews and saves the form for one operation or amendment."""

    def __init__(self, request: HttpRequest, word: str) -> None:
        self.request, self.word, self.registry = request, word, load_registry()
        if word not in self.registry.types and word not in (*AMENDMENT_TYPES, *DUPLICATE_TYPES, FACT.word):
            raise Http404
        self.classification, self.proposal = _target(request)
        self.draft = whole_draft(self.proposal) if self.proposal else Draft()
        asked = numbers_in(request.GET.getlist("row"))
        self.edited = editing.find_row(self.draft, asked[0]) if asked else None
        # Another type's form would show other cells than the row has.
        if asked and not (self.edited and self._word_of(self.edited[1]) == word):
            raise Http404
        self.number = asked[0] if asked else editing.next_row(self.draft)

    def _word_of(self, row: DraftOperation) -> str:
        if row_type_of(row) is FACT:
            return FACT.word
        kind = self.registry.find(row.operation, has_after=bool(row.after)) or row_type_of(row)
        return kind.word if kind else ""

    def respond(self) -> HttpResponse:
        request = self.request
        if request.method != "POST":
            form = self._form(None)
            if not self.edited:
                return self._blank_page(form)
            form = self._form(form.initial)
            return self._page(form, self._composed(form, self.edited[1].choices))
        is_live = "HX-Request" in request.headers
        form = self._form(request.POST) if is_live else self._with_new_references(self._form(request.POST))
        is_typed_well = form.is_valid()
        composition = self._composed(form, request.POST.dict())
        if is_typed_well and not is_live and request.POST.keys() & {"save", "another", "submit"}:
            try:
                return self._saved(composition)
            except Refusal as refusal:
                if not composition.examination.is_refused:
                    form.add_error(None, str(refusal))
        if not is_live and "add_reference" not in request.POST:
            form.show_errors(composition.examination.findings, self.number)
        return self._page(
            form, composition, "curation/live_preview.html" if is_live else "curation/change.html"
        )

    def _blank_page(self, form: RowForm) -> HttpResponse:
        return self._page(form, None)

    def _form(self, data: Any) -> RowForm:
        row = self.edited[1] if self.edited else None
        kind = (AMENDMENT_TYPES | DUPLICATE_TYPES).get(self.word)
        form = self._amendment_form(kind, row, data) if kind else self._form_with_event(row, data)
        if row:
            form.open_on(row)
        return form

    def _shown_event(self) -> DraftEvent | None:
        """Find the event whose details the form starts with: the row's own, or else the draft's last."""
        if self.edited:
            return self.edited[0]
        return next((event for event in self.draft.events[-1:] if event.date), None)

    def _amendment_form(self, kind: RowType, row: DraftOperation | None, data: Any) -> RowForm:
        if kind.word in DUPLICATE_TYPES:
            return MergerForm(kind, data=data, initial=initial_values.mergeable(self.request, kind, row))
        records, initial = initial_values.amendable(self.request, kind, row)
        offered = dict(records)
        if kind is RETRACT:
            offered |= initial_values.dependent_events(self.classification, list(offered))
        return AmendmentForm(kind, list(offered.items()), data=data, initial=initial)

    def _form_with_event(self, row: DraftOperation | None, data: Any) -> RowForm:
        event = self._shown_event()
        initial = event_as_typed(event) if event else {"date": timezone.localdate().isoformat()}
        form = self._row_form(row, data, initial)
        others = (other for other in event.operations if other is not row) if event and row else ()
        if other_count := sum(not other.part_of for other in others):
            form.share_details_with(other_count)
        return form

    def _row_form(self, row: DraftOperation | None, data: Any, initial: dict[str, str]) -> EventRowForm:
        operation_type = self.registry[self.word]
        initial |= (
            row_as_typed(row, operation_type, self.registry)
            if row
            else initial_values.about_taxon(self.request, operation_type, self.classification)
            | initial_values.about_unplaced_name(self.request, self.classification)
        )
        return OperationForm(
            operation_type,
            self.registry,
            self.classification.slug,
            self._causes(),
            data=data,
            initial=initial,
        )

    def _causes(self) -> list[tuple[str, str]]:
        """Return the id and label of each row that the form offers as this row's cause."""
        rows = [row for row in self.draft.operations() if row.row != self.number and not row.part_of]
        rows = [row for row in rows if self.registry.find(row.operation)][:200]
        labels = labels_of(text for row in rows for text in (row.taxon, *row.before))
        ids = editing.row_ids(self.draft)
        given = in_one_field(self.edited[1].caused_by) if self.edited else ""
        causes = {given: given.replace("|", " and ")} if given else {}
        for row in rows:
            subjects = [row.taxon] if row.taxon else row.before or row.after
            causes[ids[row.row]] = (
                f"{row.row}. {row.operation}: {', '.join(labels.get(subject, subject) for subject in subjects)}"
            )
        return list(causes.items())

    def _with_new_references(self, form: RowForm) -> RowForm:
        """Return the form with any typed reference added to its sources, so that it is not lost whichever button was
        pressed.
        """
        if not (isinstance(form, EventRowForm) and form.has_citation() and form.is_valid()):
            return form
        try:
            citations = form.citations()
        except Refusal as refusal:
            form.add_error(f"{PREFIX}pasted", str(refusal))
            return form
        for reference in (citation for citation in citations if not isinstance(citation, Citation)):
            messages.info(self.request, f"That DOI is already on record, so this is used: {reference}")
        details = [*known_citations(form.value("source_details")).values()]
        details += [citation.details() for citation in citations if isinstance(citation, Citation)]
        data = self.request.POST.copy()
        for name in (name for name in self.request.POST if name.startswith(PREFIX)):
            del data[name]
        sources = dict.fromkeys([*form.values("source"), *map(str, citations)])
        data["source"], data["source_details"] = "|".join(sources), json.dumps(details)
        return self._form(data)

    def _composed(self, form: RowForm, choices: Mapping[str, Any]) -> Composition:
        form.is_valid()
        proposal = self.proposal
        base = Submission(
            proposal.title if proposal else "",
            self.draft,
            left_out=left_out_rows(proposal) if proposal else (),
        )
        return Composer(
            form, choices, base, self.number, self.classification, self._shown_event(), account(self.request)
        ).compose()

    def _saved(self, composition: Composition) -> HttpResponse:
        request, submission, user = self.request, composition.examination.submission, account(self.request)
        with transaction.atomic():
            if self.proposal:
                edit_proposal(self.proposal, submission, user)
            proposal = self.proposal or start_proposal(submission, self.classification, user)
            note_size(proposal, size_of(composition.examination.plan))
            job = do_or_queue(ProposalJob.Action.SUBMIT, proposal, user) if "submit" in request.POST else None
        if proposal.state == Proposal.State.SUBMITTED:
            messages.success(request, "Your proposal is waiting for an editor.")
        else:
            messages.success(request, "Saved." if job else "Saved, and not yet submitted.")
        if composition.notice:
            messages.warning(request, composition.notice)
        return redirect(
            f"{reverse('choose-operation')}?proposal={proposal.pk}" if "another" in request.POST else proposal
        )

    def _page(
        self,
        form: RowForm,
        composition: Composition | None,
        template: str = "curation/change.html",
        *,
        with_preview: bool = True,
    ) -> HttpResponse:
        typed = [
            text for field in form if isinstance(value := field.value(), str) for text in value.split("|")
        ]
        context: dict[str, Any] = {
            "form": form,
            "classification": self.classification,
            "proposal": self.proposal,
            "labels": labels_of(typed),
            "ranks": ranks.ORDERED,
            "composition": composition,
        }
        if composition and with_preview:
            examination = composition.examination
            shown = [finding for finding in examination.findings if not (finding.is_error and form.errors)]
            context |= {"findings": findings_by_kind(shown)}
            context |= {"choices_changed": self.request.POST.get("signature") != composition.signature}
            context |= {} if examination.is_refused else planned_effects(self.request, examination.plan)
        return render(self.request, template, context)


class _FactPage(_ChangePage):
    """This page asks for a kind of fact, and then is the form for that kind."""

    def respond(self) -> HttpResponse:
        return super().respond() if self.edited or self.asked_kind else self._choice_of_kinds()

    @cached_property
    def offered_kinds(self) -> FactKinds:
        edited = policy.classifications_for(Rights(account(self.request)), Role.EDITOR)
        return writable_kinds(
            self.classification, with_private=edited.filter(pk=self.classification.pk).exists()
        )

    @cached_property
    def asked_kind(self) -> FactKind | None:
        return self.offered_kinds.find(self.request.GET.get("property", ""))

    @cached_property
    def asked_taxon(self) -> str:
        return initial_values.fact_subject(self.request, self.classification)

    def _choice_of_kinds(self) -> HttpResponse:
        is_name = bool(name_path_in(self.request.GET.get("taxon", "")))
        kinds = sorted(self.offered_kinds, key=lambda kind: kind not in PROPERTY_KINDS)
        context = {
            "classification": self.classification,
            "proposal": self.proposal,
            "form": TaxonForm(self.classification.slug, initial={"taxon": self.asked_taxon}),
            "labels": labels_of([self.asked_taxon]),
            "kinds": [kind for kind in kinds if not (is_name and kind.subject is Subject.TAXON)],
        }
        return render(self.request, "curation/choose_fact.html", context)

    def _blank_page(self, form: RowForm) -> HttpResponse:
        """Show the values on record, but not yet the findings about a row in which nothing has been typed."""
        composition = self._composed(self._form(form.initial), {})
        return self._page(form, composition, with_preview=False)

    def _shown_event(self) -> DraftEvent | None:
        maker = None if self.edited else editing.event_making(self.draft, self.asked_taxon)
        return maker or super()._shown_event()

    def _row_form(self, row: DraftOperation | None, data: Any, initial: dict[str, str]) -> EventRowForm:
        known = FactKinds([*PROPERTY_KINDS, *load_fact_kinds(self.classification.pk)])
        named = known.find(row.property) if row else self.asked_kind
        kind = named or UNKNOWN_KIND
        shown = row or DraftOperation(self.number, FACT.word, taxon=self.asked_taxon, property=kind.key)
        return FactForm(kind, shown, self.offered_kinds, self.classification.slug, data=data, initial=initial)
