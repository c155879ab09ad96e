"""`report.html`: one page with its data, styles and scripts inside it."""
