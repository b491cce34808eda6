"""Builds the sections, one for each part, that show the effects of a plan or of an approved proposal."""

from functools import partial
from typing import Any

from django.http import HttpRequest

from ledger.models import Revision
from taxonomy.planning import Plan
from taxonomy.planning.part import part_types
from taxonomy.views.requests import page_of


def planned_effects(request: HttpRequest, plan: Plan) -> dict[str, Any]:
    paginate = partial(page_of, request)
    return {
        "counts": plan.counts(),
        "retractions": plan.retractions(),
        "sections": [part.review_for(request.user, paginate) for part in plan.parts if part.is_shown],
    }


def recorded_effects(request: HttpRequest, revision: Revision) -> dict[str, Any]:
    paginate = partial(page_of, request)
    return {
        "retractions": revision.retractions.order_by("pk"),
        "sections": [part_type.recorded(revision, paginate) for part_type in part_types()],
    }
