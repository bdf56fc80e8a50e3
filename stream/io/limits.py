"""Sizes past which an input is refused at once. Each is far above real use."""

from stream.errors import InputError

__all__ = [
    "MAX_CHANNELS",
    "MAX_DAYS",
    "MAX_FRAME_BYTES",
    "MAX_GAP_DAYS",
    "MAX_HEADER_BYTES",
    "MAX_LINE_CHARS",
    "MAX_MATLAB_VALUES",
    "MAX_PACKING_RATIO",
    "MAX_RATE",
    "MAX_WORKBOOK_BYTES",
    "MIN_RATE",
    "SECONDS_A_DAY",
    "require_at_most",
]

SECONDS_A_DAY = 86_400
MIN_RATE, MAX_RATE = 50, 20_000
MAX_CHANNELS = 1024
MAX_LINE_CHARS = 65_536
MAX_HEADER_BYTES = 16 << 20
MAX_FRAME_BYTES = 64 << 20  # a WFDB frame or an EDF data record: the least that can be read
MAX_MATLAB_VALUES = 1 << 28
MAX_PACKING_RATIO = 200  # ECG as text packs about 3 to 10 times
MAX_WORKBOOK_BYTES = 2 << 30
MAX_DAYS = 400
MAX_GAP_DAYS = 7


def require_at_most(value: float, limit: int, what: str) -> None:
    if value > limit:
        raise InputError(
            f"{value:,.0f} {what} is over the limit of {limit:,}; "
            "check that the file is an undamaged ECG recording"
        )
