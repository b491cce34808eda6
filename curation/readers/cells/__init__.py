"""From bytes to rows of cells, whatever they mean."""
