"""Articles on their way into the record, and what follows from them for names."""
