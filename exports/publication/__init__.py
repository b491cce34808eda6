"""Publishing: the patch of each revision, and the RDF store that the patches add up to."""
