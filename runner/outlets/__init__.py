"""Where live decisions go: other programs, a serial port, or a function."""
