"""Results out: NEXUS, tables and the report."""
