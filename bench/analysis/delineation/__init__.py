"""PR, QRS and QT: fitting the networks that find the boundaries, and scoring them."""
