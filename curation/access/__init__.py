"""Who may do what: roles, the scopes that they are granted on, and the policy."""
