"""The second stage of a comparison weighs the evidence that pairs old entries with new ones."""
