"""The recorder, and the live signal that others read from its journal."""
