"""Configures where uploads, patches and releases are kept."""

from importlib.util import find_spec
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

_AREAS = {"default": "files", "published": "published"}


def storages_at(url: str) -> dict[str, dict[str, Any]]:
    """Return Django's STORAGES setting for a storage URL. An empty URL means the installation's own folder."""
    static = {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}
    return {alias: _area(url, name) for alias, name in _AREAS.items()} | {"staticfiles": static}


def _area(url: str, name: str) -> dict[str, Any]:
    parts = urlsplit(url)
    if not url or (parts.scheme in ("", "file") and not parts.netloc and parts.path.startswith("/")):
        return {
            "BACKEND": "ledger.storage.shared_files.FolderStorage",
            "OPTIONS": {"name": name, "root": unquote(parts.path)},
        }
    if parts.scheme != "s3" or not parts.netloc:
        raise ImproperlyConfigured(
            "SECUNDUM_STORAGE_URL must look like file:///srv/secundum or s3://bucket/prefix."
        )
    if find_spec("storages") is None:
        raise ImproperlyConfigured("An S3 storage needs Secundum's extra “s3”: pip install '.[s3]'.")
    options = {
        "bucket_name": parts.netloc,
        "location": f"{parts.path}/{name}".replace("//", "/").strip("/"),
        "max_memory_size": 2**22,
    }
    return {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": dict(parse_qsl(parts.query)) | options}
