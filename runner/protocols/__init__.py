"""YAML to a checked model to a flat plan."""
