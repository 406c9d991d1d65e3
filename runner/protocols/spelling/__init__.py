"""The `spell` step: keyboards, the light of their keys, and the text to copy."""
