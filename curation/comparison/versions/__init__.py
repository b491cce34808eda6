"""The first stage of a comparison builds each of its two versions, from a file or from the history."""
