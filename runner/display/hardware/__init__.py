"""The window, the speaker, the LED and the trigger box."""
