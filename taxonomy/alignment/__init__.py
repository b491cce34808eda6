"""Sets two classifications side by side, and works out how their concepts overlap."""
