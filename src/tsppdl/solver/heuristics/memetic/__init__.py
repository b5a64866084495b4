"""A memetic algorithm over ruin and recreate finds tours for one stack. See docs/tours.md."""
