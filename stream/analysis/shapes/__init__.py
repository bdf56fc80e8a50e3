"""Each beat against the patient's sinus beat, on both sides of it in time, in floating point."""

__all__: list[str] = []
