from typing import Any, cast

from django.contrib import admin
from django.http import HttpRequest

from ledger.admin import PermanentRecordAdmin
from ledger.models import User
from taxonomy.actions import add_operation_type, save_classification
from taxonomy.models import AddedOperationType, Classification


@admin.register(Classification)
class ClassificationAdmin(admin.ModelAdmin):
    list_display = ["title", "slug", "code", "approvals_needed", "allows_self_approval"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["slug"] if obj else []

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Classification, form: Any, change: bool) -> None:
        save_classification(obj, cast(User, request.user))


@admin.register(AddedOperationType)
class AddedOperationTypeAdmin(PermanentRecordAdmin):
    list_display = ["word", "label", "pattern", "predicate"]

    def save_model(self, request: HttpRequest, obj: AddedOperationType, form: Any, change: bool) -> None:
        add_operation_type(obj, cast(User, request.user))
