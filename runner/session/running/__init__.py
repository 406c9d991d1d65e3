"""One run: its start, its processes, its alarms and its end."""
