"""How Python drives the core: compiling, the machine, resampling and saved states."""

__all__: list[str] = []
