"""Plans a draft's statements about how concepts overlap."""
