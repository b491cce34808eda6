"""Serves the proposal workflow in the API. Every write goes through the same actions and policy as the pages."""

from typing import Any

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
from curation.access.requests import account, visible_dismissal, visible_proposal
from curation.actions import comparing, deciding, dismissing, notifying, proposing
from curation.api import serializers
from curation.comparison.pairing import Pairing
from curation.drafters.articles import submission_from
from curation.forms.uploads import MappedUploadForm
from curation.intake.from_users import propose_contents, refusals_as_json
from curation.intake.reading import read
from curation.models import Dismissal, Notification, Proposal, Watch
from curation.proposals.alignments import alignment_findings
from curation.proposals.conflicts import conflicts_shown_to
from curation.proposals.review import Review, review_of
from curation.queries import ProposalFilter, queue_for
from ledger.errors import Refusal
from ledger.models import User
from taxonomy.api.serializers import OperationSerializer
from taxonomy.api.views import Reading
from taxonomy.display.descriptions import describe_planned
from taxonomy.identifiers import MAIN
from taxonomy.models import Concept
from taxonomy.parts.operations import Operations
from taxonomy.queries.classifications import existing

_PROPOSAL = serializers.ProposalSerializer
_commented = extend_schema(request=serializers.CommentSerializer, responses=_PROPOSAL)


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

    def _review(self) -> Review:
        proposal = self.get_object()
        if not proposal.is_open:
            raise Refusal(f"{proposal} has been {proposal.state}, so it has no pending effects.")
        return review_of(proposal)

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

    @extend_schema(responses=serializers.ReviewSerializer)
    @action(detail=True)
    def review(self, request: Request, pk: str) -> Response:
        """Check an open proposal against today's history, and get its counts, findings and conflicts."""
        review = self._review()
        review.plan.findings += alignment_findings(review)
        review.conflicts = conflicts_shown_to(request.user, review.conflicts)
        return Response(serializers.ReviewSerializer(review, context={"request": request}).data)

    @extend_schema(responses=OperationSerializer(many=True), filters=False)
    @action(detail=True)
    def effects(self, request: Request, pk: str) -> Response:
        """List every operation that an open proposal would record, including those that Secundum drafts itself."""
        operations = self.paginate_queryset(list(self._review().plan.part(Operations))) or []
        return self.get_paginated_response(
            OperationSerializer(list(map(describe_planned, operations)), many=True).data
        )

    @extend_schema(responses=serializers.RowSerializer(many=True), filters=False)
    @action(detail=True)
    def rows(self, request: Request, pk: str) -> Response:
        return self.paged(self.get_object().rows.all(), serializers.RowSerializer)

    @extend_schema(responses=serializers.ActivitySerializer(many=True), filters=False)
    @action(detail=True)
    def timeline(self, request: Request, pk: str) -> Response:
        return self.paged(
            self.get_object().activities.select_related("actor"), serializers.ActivitySerializer
        )

    @_commented
    @action(["post"], detail=True)
    def submit(self, request: Request, pk: str) -> Response:
        return self._do(proposing.submit_proposal)

    @_commented
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        return self._do(proposing.withdraw_proposal)

    @_commented
    @action(["post"], detail=True)
    def comment(self, request: Request, pk: str) -> Response:
        return self._do(deciding.comment_on)

    @extend_schema(request=serializers.ApprovalSerializer, responses=_PROPOSAL)
    @action(["post"], detail=True)
    def approve(self, request: Request, pk: str) -> Response:
        """Approve the proposal. Its state stays “submitted” while more approvals are needed."""
        return self._do(deciding.approve_proposal, serializers.ApprovalSerializer)

    @_commented
    @action(["post"], detail=True)
    def reject(self, request: Request, pk: str) -> Response:
        return self._do(deciding.reject_proposal)

    @_commented
    @action(["post"], detail=True, url_path="request-changes")
    def request_changes(self, request: Request, pk: str) -> Response:
        return self._do(deciding.request_changes)

    @extend_schema(request=serializers.RowChoiceSerializer, responses=_PROPOSAL)
    @action(["post"], detail=True, url_path="leave-out")
    def leave_out(self, request: Request, pk: str) -> Response:
        return self._do(deciding.leave_out_rows, serializers.RowChoiceSerializer)

    @extend_schema(request=serializers.AcceptanceSerializer, responses=_PROPOSAL)
    @action(["post"], detail=True)
    def accept(self, request: Request, pk: str) -> Response:
        """Mark rows of a comparison as checked."""
        return self._do(comparing.accept_rows, serializers.AcceptanceSerializer)

    @extend_schema(request=serializers.PairingSerializer, responses=_PROPOSAL)
    @action(["post"], detail=True)
    def pair(self, request: Request, pk: str) -> Response:
        """Pair the taxa of a comparison's row differently. The proposal's rows are then numbered anew."""

        def write(proposal: Proposal, actor: User, row: int, **given: Any) -> None:
            comparing.pair_taxa(proposal, actor, row, Pairing(**given))

        return self._do(write, serializers.PairingSerializer)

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

    @extend_schema(request=serializers.DecisionsSerializer, responses=serializers.OutcomesSerializer)
    @action(["post"], detail=False)
    def decide(self, request: Request) -> Response:
        """Make the same decision on many proposals. If it is refused for one, it still holds for the others."""
        given, user = self.given(serializers.DecisionsSerializer).validated_data, account(request)
        chosen = list(
            policy.visible_among(Rights(user), Proposal.objects.filter(pk__in=given["proposals"])).order_by(
                "pk"
            )
        )
        refused = deciding.decide_many(chosen, user, given["decision"], given["comment"])
        decided = [proposal.pk for proposal in chosen if proposal not in refused]
        reasons = {pk: "Not found." for pk in given["proposals"] if pk not in decided}
        return Response(
            {
                "decided": decided,
                "refused": reasons | {proposal.pk: reason for proposal, reason in refused.items()},
            }
        )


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
    "dismissals": Dismissals,
    "notifications": Notifications,
    "watches": Watches,
}
