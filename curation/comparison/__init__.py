"""Works out the changes between two versions of a checklist. docs/comparing.md gives the method."""
