"""Files, pipes, gzip, encodings and workbooks, as lines."""
