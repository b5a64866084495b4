"""What every layer needs: errors, files, the clock, array types, digests and compilation."""
