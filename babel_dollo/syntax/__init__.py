"""The words of Newick and NEXUS, read and written in one place."""
