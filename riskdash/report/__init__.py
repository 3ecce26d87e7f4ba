"""What is handed in: the report, and the files of a whole run."""
