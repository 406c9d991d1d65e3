"""The operator's Textual screens and widgets. No experiment logic lives here."""
