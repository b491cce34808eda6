"""Registers classifications and added operation types with the administration site."""

from typing import Any, cast

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from ledger.admin import PermanentRecordAdmin
from ledger.models import User
from taxonomy.actions import add_operation_type, save_classification
from taxonomy.models import AddedOperationType, Classification
from taxonomy.models.added_types import WORD_IS_TAKEN
from taxonomy.planning.part import nouns


@admin.register(Classification)
class ClassificationAdmin(admin.ModelAdmin):
    list_display = ["title", "slug", "code", "approvals_needed", "allows_self_approval"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["slug"] if obj else []

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Classification, form: Any, change: bool) -> None:
        save_classification(obj, cast(User, request.user))


class AddedOperationTypeForm(forms.ModelForm):
    def clean_word(self) -> str:
        word: str = self.cleaned_data["word"]
        if word in nouns():
            raise forms.ValidationError(WORD_IS_TAKEN)
        return word


@admin.register(AddedOperationType)
class AddedOperationTypeAdmin(PermanentRecordAdmin):
    form = AddedOperationTypeForm
    list_display = ["word", "label", "pattern", "predicate"]

    def save_model(self, request: HttpRequest, obj: AddedOperationType, form: Any, change: bool) -> None:
        add_operation_type(obj, cast(User, request.user))
