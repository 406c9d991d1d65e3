"""What the console and the monitor share."""
