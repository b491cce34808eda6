"""A backup is a zip of each table as JSON lines, the stored files, and a manifest. It suits either database."""
