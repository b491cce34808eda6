"""Serves a classification's unplaced names through the API."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin

from ledger.formats.spreadsheets import MISSING
from ledger.text import clean_line
from taxonomy.api.filters import DATE, day_in
from taxonomy.api.views import Reading
from taxonomy.identifiers import MAIN
from taxonomy.models import Classification, UnplacedName
from taxonomy.planning.private_fields import sees_private_fields
from taxonomy.queries.classifications import public_classifications
from taxonomy.queries.unplaced import matching, unplaced_on

_PARAMETERS = [
    DATE,
    OpenApiParameter("classification", str, description="Default: the main one."),
    OpenApiParameter("q", str, description="Words of the name, authorship or status, or the identifier."),
]


class UnplacedNameSerializer(serializers.ModelSerializer):
    path = serializers.CharField(read_only=True)
    date = serializers.CharField(source="event.date", read_only=True)
    cells = serializers.SerializerMethodField(help_text="Its row by heading, for editors; otherwise null.")

    class Meta:
        model = UnplacedName
        fields = [
            *("id", "path", "canonical", "authorship", "rank", "code", "status", "reason", "source_id"),
            *("event", "date", "cells"),
        ]

    def get_cells(self, name: UnplacedName) -> dict[str, str] | None:
        if not self.context.get("with_cells"):
            return None
        return {label: text for label, text in name.cells if text not in MISSING}


@extend_schema_view(list=extend_schema(parameters=_PARAMETERS))
class UnplacedNames(Reading, ListModelMixin):
    """The list holds the names that are neither accepted nor synonyms on the date, as checklists gave them."""

    queryset = UnplacedName.objects.none()
    serializer_class = UnplacedNameSerializer

    def _classification(self) -> Classification:
        slug = clean_line(self.request.query_params.get("classification", MAIN))
        return get_object_or_404(public_classifications(), slug=slug)

    def get_queryset(self) -> QuerySet[UnplacedName]:
        names = unplaced_on(self._classification().pk, day_in(self.request)).select_related("event")
        return matching(names, self.request.query_params.get("q", ""))

    def get_serializer_context(self) -> dict[str, Any]:
        is_asked = not getattr(self, "swagger_fake_view", False)
        with_cells = is_asked and sees_private_fields(self.request.user, self._classification())
        return {**super().get_serializer_context(), "with_cells": with_cells}


ROUTES: dict[str, Any] = {"unplaced-names": UnplacedNames}
