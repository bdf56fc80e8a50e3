"""What each part of the training earns, and how much of a figure is the seed's."""
