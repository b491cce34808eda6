"""Records turned into sentences, diagrams and release notes for pages to show."""
