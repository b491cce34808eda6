"""Plans a draft's operations, drafts their consequences, and checks the history that results."""
