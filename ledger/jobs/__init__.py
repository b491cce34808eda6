"""Runs work outside requests, through the job queue, its broker and its scheduler."""
