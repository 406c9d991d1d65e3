"""The summary: tables for the terminal, Markdown, LaTeX, CSV and JSON."""
