"""What the approved articles imply for names."""
