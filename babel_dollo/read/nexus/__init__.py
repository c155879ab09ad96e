"""The characters of a NEXUS file."""
