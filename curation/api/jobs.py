"""Lets a client of the API ask for a job in place of a long wait, as RFC 7240 describes, and shapes that job."""

import re
from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema_field
from rest_framework import serializers as fields
from rest_framework.request import Request
from rest_framework.response import Response

from curation.actions.in_background import progress_of
from curation.models import ProposalJob

_ASYNC = "respond-async"
APPLIED = {"Preference-Applied": _ASYNC}
PREFER = OpenApiParameter(
    "Prefer",
    str,
    OpenApiParameter.HEADER,
    description="With `respond-async`, a large proposal is left to a job, and the answer is 202.",
)


class ProgressSerializer(fields.Serializer):
    stage = fields.CharField()
    done = fields.IntegerField()
    total = fields.IntegerField(help_text="0 where it is not known.")


class JobSerializer(fields.Serializer):
    id = fields.IntegerField(source="pk")
    url = fields.SerializerMethodField()
    proposal = fields.IntegerField(source="proposal_id")
    action = fields.CharField(help_text=f"One of: {', '.join(ProposalJob.Action.values)}.")
    state = fields.CharField(help_text="It is waiting or running, and ends as done, refused or failed.")
    progress = fields.SerializerMethodField()
    detail = fields.CharField(source="why_not_done", help_text="Why it was refused, or failed.")
    findings = fields.ListField(child=fields.DictField(), help_text="The errors that a refusal names.")

    def get_url(self, job: ProposalJob) -> str:
        return address_of(self.context["request"], job)

    @extend_schema_field(ProgressSerializer(allow_null=True))
    def get_progress(self, job: ProposalJob) -> Any:
        return ProgressSerializer(progress).data if (progress := progress_of(job)) else None


def prefers_async(request: Request) -> bool:
    preferences = re.sub(r'"(?:[^"\\]|\\.)*"', "", request.headers.get("Prefer", "")).split(",")
    return any(re.split("[;=]", preference)[0].strip().lower() == _ASYNC for preference in preferences)


def address_of(request: Request, job: ProposalJob) -> str:
    return request.build_absolute_uri(f"/api/v1/jobs/{job.pk}/")


def accepted(request: Request, job: ProposalJob) -> Response:
    headers = APPLIED | {"Location": address_of(request, job)}
    return Response(JobSerializer(job, context={"request": request}).data, 202, headers=headers)
