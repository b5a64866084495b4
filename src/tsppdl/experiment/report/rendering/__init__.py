"""This package defines a generic table, and renders it as LaTeX and Markdown."""
