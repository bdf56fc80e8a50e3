"""The five papers' own protocols, rerun, beside the same methods streaming in fixed point."""
