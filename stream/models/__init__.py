"""Trained, quantised models as versioned JSON."""

from .model import Model, choose_model, load_model, shipped_model

__all__ = ["Model", "choose_model", "load_model", "shipped_model"]
