"""Heart-rate variability, and PR, QRS and QT: measurements by window, and never a diagnosis."""

from stream.analysis.measures.beats import BeatSeries
from stream.analysis.measures.measurer import Measurer
from stream.analysis.measures.normal import IntervalKinds, sort_intervals
from stream.analysis.measures.rows import Measures, Row

__all__ = ["BeatSeries", "IntervalKinds", "Measurer", "Measures", "Row", "sort_intervals"]
