"""Text, YAML and tables as people save them, to values that know their place."""
