"""Shows accounts, revisions and jobs in Django's administration pages."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.db.models import QuerySet
from django.http import HttpRequest

from ledger.actions import OPERATOR
from ledger.jobs.queue import retry_job
from ledger.models import Job, Revision, User


class PermanentRecordAdmin(admin.ModelAdmin):
    """Lets records be added and viewed, but never changed or deleted."""

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ReadOnlyAdmin(PermanentRecordAdmin):
    def has_add_permission(self, request: HttpRequest) -> bool:
        return False


@admin.register(User)
class AccountAdmin(UserAdmin):
    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).exclude(username=OPERATOR)


@admin.register(Revision)
class RevisionAdmin(ReadOnlyAdmin):
    list_display = ["number", "created", "actor", "summary"]


@admin.register(Job)
class JobAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "revision", "state", "attempts", "changed", "log"]
    list_filter = ["state"]
    actions = ["retry"]

    def has_retry_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    @admin.action(description="Try the failed jobs again", permissions=["retry"])
    def retry(self, request: HttpRequest, jobs: QuerySet[Job]) -> None:
        failed = list(jobs.filter(state__in=[Job.State.FAILED, Job.State.CRASHED]))
        for job in failed:
            retry_job(job)
        self.message_user(request, f"Jobs queued again: {len(failed)}.")
