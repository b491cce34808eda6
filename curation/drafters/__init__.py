"""Holds the drafters, with which Secundum writes a draft itself from an article, an alignment or a backbone."""
