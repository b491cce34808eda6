"""Work that runs outside a request: the job queue, its broker and its scheduler."""
