"""The first stage of a comparison: each side as a version, from a file or from the history."""
