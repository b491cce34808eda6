"""Plans the merging of two records of one name, or of one reference."""
