"""One file a question. Prints nothing."""
