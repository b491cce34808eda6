"""The last stage of a comparison: the rows of the draft that leads from one version to the next."""
