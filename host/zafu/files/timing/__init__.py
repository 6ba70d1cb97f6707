"""Where a file's rows lie in time: its rate and its lost samples."""
