"""The figures for a paper. Importing this folder imports Matplotlib."""
