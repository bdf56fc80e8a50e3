"""The device around the core: ADC clock, ring buffer, replay loop and the C port."""

__all__: list[str] = []
