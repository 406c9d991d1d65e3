"""What all paradigms share: selections, validation and the statistics."""
