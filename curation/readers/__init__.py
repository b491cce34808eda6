"""From a file's bytes to a draft. Readers know nothing of the database."""

from curation.readers.files import is_of_known_kind, read_file

__all__ = ["is_of_known_kind", "read_file"]
