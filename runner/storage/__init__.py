"""The journals and the BIDS dataset."""
