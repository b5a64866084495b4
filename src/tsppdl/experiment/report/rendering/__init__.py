"""A table apart from its subject, and its forms in LaTeX, Markdown and CSV."""
