"""Reading and writing networks and tables."""
