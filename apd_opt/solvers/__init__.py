"""Methods for Max-APD, one to a file, and the state that they share."""
