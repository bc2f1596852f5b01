"""One file per solver library, each imported on first use."""
