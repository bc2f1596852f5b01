"""Networks and their structure: blobs, visibility, tree extensions."""
