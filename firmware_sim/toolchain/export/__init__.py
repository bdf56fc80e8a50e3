"""Writing the C port out, with the headers that are generated for a model."""

from firmware_sim.toolchain.export.folder import export

__all__ = ["export"]
