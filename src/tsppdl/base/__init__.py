"""Every package uses these errors, files, signals, clocks and digests."""
