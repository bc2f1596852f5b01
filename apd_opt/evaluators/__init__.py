"""The APD of a given set of taxa, one method to a file."""
