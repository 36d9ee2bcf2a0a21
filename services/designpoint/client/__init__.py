"""The Python client, study files, the command line, and what they show."""
