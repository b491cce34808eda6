"""Works out what the approved articles imply for names."""
