"""Plans the articles and treatments of a draft against those on record."""
