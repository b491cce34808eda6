"""From two versions of a checklist to the changes between them. docs/comparing.md gives the method."""
