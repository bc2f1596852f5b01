"""Solving many instances, on this machine or on a cluster, into one resumable table."""
