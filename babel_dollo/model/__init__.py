"""Trees, alignments, sites and taxa, and edits of a tree. No I/O."""
