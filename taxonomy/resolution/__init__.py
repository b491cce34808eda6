"""Works out what a name meant when it was used, and what that is on another date."""
