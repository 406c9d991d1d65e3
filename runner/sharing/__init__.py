"""The copy of a dataset that is fit to publish."""
