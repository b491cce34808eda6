"""Shows feeds and their harvested entries on the administration site."""

from django.contrib import admin
from django.http import HttpRequest

from curation.models import Feed, HarvestedEntry
from ledger.admin import ReadOnlyAdmin


@admin.register(Feed)
class FeedAdmin(admin.ModelAdmin):
    list_display = ["__str__", "classification", "hours", "is_active", "latest_harvest"]
    list_select_related = ["classification", "job"]

    def latest_harvest(self, feed: Feed) -> str:
        return (
            f"{feed.job.changed:%Y-%m-%d %H:%M}, {feed.job.state}. {feed.job.log[:300]}"
            if feed.job
            else "None yet"
        )


@admin.register(HarvestedEntry)
class HarvestedEntryAdmin(ReadOnlyAdmin):
    list_display = ["address", "outcome"]
    list_select_related = ["upload__proposal"]

    def outcome(self, entry: HarvestedEntry) -> str:
        upload = entry.upload
        if upload is None:
            return entry.failure
        errors = (finding["message"] for finding in upload.findings if finding["severity"] == "error")
        return next(errors, "") or upload.outcome or str(upload.proposal or upload.get_state_display())

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        """Let a superuser delete an entry, so that the next harvest fetches it again."""
        return bool(request.user.is_superuser)
