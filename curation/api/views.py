"""Serves the proposal workflow in the API. Every write goes through the same actions and policy as the pages."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.parsers import MultiPartParser
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from curation.access import policy
from curation.access.grants import Rights, Role
from curation.access.requests import account, visible_dismissal, visible_job, visible_proposal
from curation.actions import comparing, deciding, dismissing, notifying, proposing
from curation.actions.in_background import Action, decide_or_queue, do_or_queue, queue_summary
from curation.api import serializers
from curation.api.jobs import APPLIED, PREFER, JobSerializer, accepted, address_of, prefers_async
from curation.drafters.articles import submission_from
from curation.forms.uploads import MappedUploadForm
from curation.intake.from_users import propose_contents, refusals_as_json
from curation.intake.reading import read
from curation.models import Dismissal, Notification, Proposal, ProposalJob, Watch
from curation.proposals.alignments import alignment_findings
from curation.proposals.conflicts import conflicts_shown_to
from curation.proposals.kept_summaries import current_summary, kept_summary, reading
from curation.proposals.sizes import is_large
from curation.proposals.stored_drafts import stored_rows
from curation.proposals.summaries import Summary
from curation.queries import ProposalFilter, queue_for
from ledger.errors import Refusal
from taxonomy.api.serializers import OperationSerializer
from taxonomy.api.views import Reading
from taxonomy.identifiers import MAIN
from taxonomy.models import Concept
from taxonomy.parts.facts import Facts
from taxonomy.parts.operations import Operations
from taxonomy.queries.classifications import existing
from taxonomy.vocabulary.findings import Finding

View = TypeVar("View", bound=Callable[..., Any])
_PROPOSAL = serializers.ProposalSerializer
_commented = extend_schema(request=serializers.CommentSerializer, responses=_PROPOSAL)


def _may_be_queued(serializer_class: Any) -> Callable[[View], View]:
    return extend_schema(
        request=serializer_class, parameters=[PREFER], responses={200: _PROPOSAL, 202: JobSerializer}
    )


class SignedIn(Reading):
    only_reads = False
    permission_classes = [IsAuthenticated]

    def given(self, serializer_class: Any) -> Any:
        """Return a serializer that has validated the request's data."""
        serializer = serializer_class(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return serializer


class Proposals(SignedIn, mixins.ListModelMixin, mixins.RetrieveModelMixin):
    """You see your own proposals, and those of which you are an editor. A refusal answers 403 or 409 with its reason."""

    queryset = Proposal.objects.all()
    serializer_class = _PROPOSAL
    filterset_class = ProposalFilter

    def filter_queryset(self, queryset: Any) -> Any:
        return queue_for(Rights(account(self.request)), super().filter_queryset(queryset))

    def get_object(self) -> Proposal:
        return visible_proposal(self.request, self.kwargs["pk"])

    def _from_summary(
        self, answer: Callable[[Summary, list[Finding]], Response], *, reasons: bool
    ) -> Response:
        """Answer from the proposal's summary and, if `reasons`, from the reasoner's findings."""
        proposal = self.get_object()
        if not proposal.is_open:
            raise Refusal(f"{proposal} has been {proposal.state}, so it has no pending effects.")
        if prefers_async(self.request) and is_large(proposal):
            kept = kept_summary(proposal)
            if kept is None or kept.is_outdated:
                return accepted(self.request, queue_summary(proposal))
        summary = current_summary(proposal)
        reasoned = alignment_findings(proposal, summary.head["alignment"]) if reasons else []
        with reading(summary) as shown:
            return answer(shown, reasoned)

    def _do_or_queue(self, name: str, proposal: Proposal, **arguments: Any) -> Response:
        request = self.request
        job = do_or_queue(name, proposal, account(request), may_queue=prefers_async(request), **arguments)
        return accepted(request, job) if job else Response(_PROPOSAL(proposal).data)

    def _do(self, write: Any, serializer_class: Any = serializers.CommentSerializer) -> Response:
        proposal = self.get_object()
        write(proposal, account(self.request), **self.given(serializer_class).validated_data)
        return Response(_PROPOSAL(proposal).data)

    @extend_schema(request=serializers.NewProposalSerializer, responses={201: _PROPOSAL})
    def create(self, request: Request) -> Response:
        """Save a draft, even if it has errors. Its review lists the findings."""
        draft = self.given(serializers.NewProposalSerializer)
        classification = draft.validated_data.get("classification") or existing(MAIN)
        return Response(
            _PROPOSAL(proposing.start_proposal(draft.submission(), classification, account(request))).data,
            201,
        )

    @extend_schema(request=serializers.DraftSerializer, responses=_PROPOSAL)
    def update(self, request: Request, pk: str) -> Response:
        """Replace the draft, and clear any approvals. Submit it again afterwards."""
        proposal = self.get_object()
        policy.insist(policy.why_not_edit(Rights(account(request)), proposal))
        proposing.edit_proposal(
            proposal, self.given(serializers.DraftSerializer).submission(), account(request)
        )
        return Response(_PROPOSAL(proposal).data)

    @extend_schema(request=serializers.UploadSerializer, responses={201: serializers.UploadedSerializer})
    @action(["post"], detail=False, parser_classes=[MultiPartParser])
    def upload(self, request: Request) -> Response:
        """Submit a file of any kind that can be imported, and get its first proposal."""
        rights = Rights(account(request))
        classifications = policy.classifications_for(rights, Role.CONTRIBUTOR)
        # Where none is named the file may name its own, and the intake checks the rights to those.
        if "classification" in request.POST or not classifications.exists():
            policy.insist(policy.why_not_draft(rights, existing(request.POST.get("classification", MAIN))))
        form = MappedUploadForm(classifications, data=request.POST, files=request.FILES)
        if not form.is_valid():
            raise ValidationError({field: list(map(str, errors)) for field, errors in form.errors.items()})
        contents = read(*form.file_with_options())
        receipt = propose_contents(contents, rights.user, skip_invalid=form.cleaned_data["skip_invalid"])
        answer = dict(_PROPOSAL(receipt.proposals[0]).data)
        if len(receipt.proposals) > 1 or receipt.refusals or contents.passed_over:
            answer["proposals"] = _PROPOSAL(receipt.proposals, many=True).data
            answer |= {"refused": refusals_as_json(receipt), "not_read": contents.passed_over}
        return Response(answer, 201)

    @extend_schema(request=serializers.FollowingSerializer, responses={201: _PROPOSAL})
    @action(["post"], detail=False, url_path="from-article")
    def from_article(self, request: Request) -> Response:
        """Save a draft of an approved article's new taxa, combinations, names and synonyms."""
        given, user = self.given(serializers.FollowingSerializer).validated_data, account(request)
        classification = existing(given["classification"])
        policy.insist(policy.why_not_draft(Rights(user), classification))
        submission = submission_from(given["article"], classification)
        return Response(_PROPOSAL(proposing.start_proposal(submission, classification, user)).data, 201)

    @extend_schema(parameters=[PREFER], responses={200: serializers.ReviewSerializer, 202: JobSerializer})
    @action(detail=True)
    def review(self, request: Request, pk: str) -> Response:
        """Check an open proposal against today's history, and get its counts, findings and conflicts."""

        def answer(summary: Summary, reasoned: list[Finding]) -> Response:
            findings, dismissed = summary.findings.reported(reasoned)
            review = {
                "counts": dict(summary.head["counts"]),
                "fingerprint": summary.head["fingerprint"],
                "why_stale": summary.why_stale,
                "findings": findings,
                "dismissed": list(dict.fromkeys(dismissed.values())),
                "conflicts": conflicts_shown_to(request.user, list(summary.conflicts)),
                "amendments": list(summary.lists["amendments"]),
                "facts": Facts.edits_in(summary.lists, request.user),
                "inherited_facts": [
                    {
                        "taxon": heir["name"].label,
                        "facts": {kind["key"]: kind["facts"] for kind in heir["kinds"]},
                    }
                    for heir in Facts.heirs_in(summary.lists, request.user)
                ],
            }
            return Response(serializers.ReviewSerializer(review).data)

        return self._from_summary(answer, reasons=True)

    @extend_schema(
        parameters=[PREFER],
        responses={200: OperationSerializer(many=True), 202: JobSerializer},
        filters=False,
    )
    @action(detail=True)
    def effects(self, request: Request, pk: str) -> Response:
        """List every operation that an open proposal would record, including those that Secundum drafts itself."""
        return self._from_summary(
            lambda summary, _: self.paged(Operations.described_in(summary.lists), OperationSerializer),
            reasons=False,
        )

    @extend_schema(responses=serializers.RowSerializer(many=True), filters=False)
    @action(detail=True)
    def rows(self, request: Request, pk: str) -> Response:
        return self.paged(stored_rows(self.get_object()), serializers.RowSerializer)

    @extend_schema(responses=serializers.ActivitySerializer(many=True), filters=False)
    @action(detail=True)
    def timeline(self, request: Request, pk: str) -> Response:
        return self.paged(
            self.get_object().activities.select_related("actor"), serializers.ActivitySerializer
        )

    @_may_be_queued(serializers.CommentSerializer)
    @action(["post"], detail=True)
    def submit(self, request: Request, pk: str) -> Response:
        return self._do_or_queue(
            Action.SUBMIT, self.get_object(), **self.given(serializers.CommentSerializer).validated_data
        )

    @_commented
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        return self._do(proposing.withdraw_proposal)

    @_commented
    @action(["post"], detail=True)
    def comment(self, request: Request, pk: str) -> Response:
        return self._do(deciding.comment_on)

    @_may_be_queued(serializers.ApprovalSerializer)
    @action(["post"], detail=True)
    def approve(self, request: Request, pk: str) -> Response:
        """Approve the proposal. Its state stays “submitted” while more approvals are needed."""
        return self._do_or_queue(
            Action.APPROVE, self.get_object(), **self.given(serializers.ApprovalSerializer).validated_data
        )

    @_commented
    @action(["post"], detail=True)
    def reject(self, request: Request, pk: str) -> Response:
        return self._do(deciding.reject_proposal)

    @_commented
    @action(["post"], detail=True, url_path="request-changes")
    def request_changes(self, request: Request, pk: str) -> Response:
        return self._do(deciding.request_changes)

    @_may_be_queued(serializers.RowChoiceSerializer)
    @action(["post"], detail=True, url_path="leave-out")
    def leave_out(self, request: Request, pk: str) -> Response:
        return self._do_or_queue(
            Action.LEAVE_OUT, self.get_object(), **self.given(serializers.RowChoiceSerializer).validated_data
        )

    @extend_schema(request=serializers.AcceptanceSerializer, responses=_PROPOSAL)
    @action(["post"], detail=True)
    def accept(self, request: Request, pk: str) -> Response:
        """Mark rows of a comparison as checked."""
        return self._do(comparing.accept_rows, serializers.AcceptanceSerializer)

    @_may_be_queued(serializers.PairingSerializer)
    @action(["post"], detail=True)
    def pair(self, request: Request, pk: str) -> Response:
        """Pair the taxa of a comparison's row differently. The proposal's rows are then numbered anew."""
        proposal, given = self.get_object(), dict(self.given(serializers.PairingSerializer).validated_data)
        return self._do_or_queue(Action.PAIR, proposal, row=given.pop("row"), pairing=given)

    @extend_schema(
        request=serializers.DismissingSerializer,
        responses=serializers.DismissalSerializer(many=True),
        filters=False,
    )
    @action(["post"], detail=True, pagination_class=None)
    def dismiss(self, request: Request, pk: str) -> Response:
        """Dismiss warnings about names in your clades, for this proposal and all later ones."""
        proposal, given = self.get_object(), self.given(serializers.DismissingSerializer).validated_data
        dismissals = dismissing.dismiss_warnings(proposal, account(request), **given)
        return Response(serializers.DismissalSerializer(dismissals, many=True).data)

    @extend_schema(
        request=serializers.DecisionsSerializer,
        parameters=[PREFER],
        responses={200: serializers.OutcomesSerializer, 202: serializers.OutcomesSerializer},
    )
    @action(["post"], detail=False)
    def decide(self, request: Request) -> Response:
        """Make the same decision on many proposals. If it is refused for one, it still holds for the others."""
        given, user = self.given(serializers.DecisionsSerializer).validated_data, account(request)
        chosen = list(
            policy.visible_among(Rights(user), Proposal.objects.filter(pk__in=given["proposals"])).order_by(
                "pk"
            )
        )
        refused, jobs = decide_or_queue(
            chosen, user, given["decision"], given["comment"], may_queue=prefers_async(request)
        )
        found = {proposal.pk for proposal in chosen}
        reasons = {pk: "Not found." for pk in given["proposals"] if pk not in found}
        outcomes = {
            "decided": [
                proposal.pk for proposal in chosen if proposal not in refused and proposal not in jobs
            ],
            "refused": reasons | {proposal.pk: reason for proposal, reason in refused.items()},
        }
        if not jobs:
            return Response(outcomes)
        addresses = {proposal.pk: address_of(request, job) for proposal, job in jobs.items()}
        return Response(outcomes | {"jobs": addresses}, 202, headers=APPLIED)


class Jobs(SignedIn, mixins.RetrieveModelMixin):
    """A job does for a large proposal what was asked with `Prefer: respond-async`. Poll it until it has ended."""

    queryset = ProposalJob.objects.none()
    serializer_class = JobSerializer

    def get_object(self) -> ProposalJob:
        return visible_job(self.request, self.kwargs["pk"])


class Dismissals(SignedIn, mixins.ListModelMixin, mixins.RetrieveModelMixin):
    """You see the warnings that were dismissed in the clades of which you are an editor."""

    queryset = Dismissal.objects.none()
    serializer_class = serializers.DismissalSerializer
    filterset_fields = ["code", "name", "key"]

    def get_queryset(self) -> QuerySet[Dismissal]:
        if not self.request.user.is_authenticated:
            return self.queryset
        return policy.dismissals_for(Rights(account(self.request)))

    @extend_schema(request=None)
    @action(["post"], detail=True, url_path="take-back")
    def take_back(self, request: Request, pk: str) -> Response:
        """Let the warning be given again. The dismissal stays on record."""
        dismissal = visible_dismissal(request, pk)
        dismissing.take_back_dismissal(dismissal, account(request))
        return Response(serializers.DismissalSerializer(dismissal).data)


class Notifications(SignedIn, mixins.ListModelMixin):
    queryset = Notification.objects.none()
    serializer_class = serializers.NotificationSerializer
    filterset_fields = ["is_read"]

    def get_queryset(self) -> QuerySet[Notification]:
        return Notification.objects.filter(user=self.request.user.pk or 0)

    @extend_schema(request=None, responses={204: None})
    @action(["post"], detail=False)
    def read(self, request: Request) -> Response:
        """Mark all your notifications as read."""
        notifying.mark_read(account(request))
        return Response(status=204)


class Watches(SignedIn, mixins.ListModelMixin):
    queryset = Watch.objects.none()
    serializer_class = serializers.WatchSerializer

    def get_queryset(self) -> QuerySet[Watch]:
        return Watch.objects.filter(user=self.request.user.pk or 0).order_by("pk")

    def create(self, request: Request) -> Response:
        given = self.given(serializers.WatchSerializer)
        notifying.set_watch(account(request), given.validated_data["clade"], watching=True)
        return Response(given.data, 201)

    def destroy(self, request: Request, pk: str) -> Response:
        """Stop watching a taxon. The id in the path is the taxon's."""
        notifying.set_watch(account(request), get_object_or_404(Concept.everything, pk=pk), watching=False)
        return Response(status=204)


ROUTES: dict[str, Any] = {
    "proposals": Proposals,
    "jobs": Jobs,
    "dismissals": Dismissals,
    "notifications": Notifications,
    "watches": Watches,
}
