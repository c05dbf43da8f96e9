"""An interior-point method that is split over time, for programs too large for a solver in one piece."""
