"""Gathers the routes of the apps, the API and the administration pages."""

from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.authtoken.models import TokenProxy
from rest_framework.routers import DefaultRouter

from curation.api import views as curation_api
from secundum.health import health
from secundum.redaction.views import close_account_page, redact_page, redactions_page
from taxonomy.api import concepts as concepts_api
from taxonomy.api import unplaced as unplaced_api
from taxonomy.api import views as taxonomy_api

admin.site.site_header = admin.site.site_title = "Secundum administration"
admin.site.unregister(TokenProxy)  # It would show everyone's token.

router = DefaultRouter()
router.include_format_suffixes = False
routes = taxonomy_api.ROUTES | concepts_api.ROUTES | unplaced_api.ROUTES | curation_api.ROUTES
for prefix, viewset in routes.items():
    router.register(prefix, viewset, basename=f"api-{prefix}")

urlpatterns = [
    path("", include("taxonomy.urls")),
    path("", include("curation.urls")),
    path("", include("exports.urls")),
    path("api/", RedirectView.as_view(pattern_name="api-docs")),
    path("api/v1/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/v1/docs/", SpectacularSwaggerSplitView.as_view(url_name="schema"), name="api-docs"),
    path("api/v1/", include(router.urls)),
    path("redactions/", redactions_page, name="redactions"),
    path("redactions/new", redact_page, name="redact"),
    path("account/close", close_account_page, name="close-account"),
    path("health", health),
    path("admin/", admin.site.urls),
]
