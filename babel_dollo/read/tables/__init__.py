"""Tables in text files and workbooks: matrices, gene tables and wordlists."""
