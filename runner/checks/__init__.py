"""Whether a plan suits a rig and a method."""
