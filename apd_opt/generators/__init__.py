"""Hard instances and random networks."""
