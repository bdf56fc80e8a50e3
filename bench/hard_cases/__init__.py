"""Short strips, and rhythms that the long databases hardly hold, on unseen patients."""
