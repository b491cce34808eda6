from django.contrib import admin
from django.contrib.auth import views as accounts
from django.urls import include, path

admin.site.site_header = admin.site.site_title = "Secundum administration"

urlpatterns = [
    path("", include("taxonomy.urls")),
    path("", include("curation.urls")),
    path("", include("exports.urls")),
    path("accounts/login/", accounts.LoginView.as_view(), name="login"),
    path("accounts/logout/", accounts.LogoutView.as_view(), name="logout"),
    path("admin/", admin.site.urls),
]
