"""What users can ask for. Each option is declared once, for the commands and the Python API."""
