"""c-VEP with no calibration: the decoder starts from a typical response, and learns from trials with no labels."""
