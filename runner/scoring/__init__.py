"""The paradigms' decoders, their validation and the statistics."""
