"""The patch of each revision. Applied in order to nothing, they give the published RDF."""
