"""The second stage of a comparison: the evidence that pairs old taxa with new ones."""
