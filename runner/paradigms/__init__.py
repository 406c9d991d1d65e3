"""One folder a paradigm. Only a paradigm knows its name."""
