"""Whether a rig is fit to measure, and its gain and delay."""
