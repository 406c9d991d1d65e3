"""The files of the BIDS dataset."""
