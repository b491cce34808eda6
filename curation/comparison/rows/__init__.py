"""The last stage of a comparison writes the rows of the draft that leads from one version to the next."""
