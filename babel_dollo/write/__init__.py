"""Formatting only: NEXUS, tables and the report, from results that it is handed."""
