"""How times, classes and events are written, in the terminal and on the page alike."""

from stream.episodes import EndedEpisode

__all__ = ["CLASS_NAMES", "TITLES", "describe", "duration", "elapsed"]

CLASS_NAMES = {
    "N": "Normal",
    "S": "Supraventricular",
    "V": "Ventricular",
    "F": "Fusion",
    "Q": "Cannot tell",
}
TITLES = {
    "vf": "Ventricular fibrillation or flutter",
    "v-run": "V run",
    "unusable": "Unusable signal",
    "pause": "Pause",
    "v-couplet": "V couplet",
    "afib": "Atrial fibrillation",
    "s-run": "S run",
    "bigeminy": "Bigeminy",
    "trigeminy": "Trigeminy",
    "irregular": "Irregular rhythm",
    "tachycardia": "Tachycardia",
    "bradycardia": "Bradycardia",
}
"""Every kind of episode, the gravest first."""


def elapsed(seconds: float, decimals: int = 0) -> str:
    """HH:MM:SS, with hours past 24 if need be."""
    ticks = round(seconds * 10**decimals) if decimals else int(seconds)
    whole, fraction = divmod(ticks, 10**decimals)
    text = f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"
    return f"{text}.{fraction:0{decimals}}" if decimals else text


def duration(seconds: float) -> str:
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest} s".removesuffix(" 0 s")
    return f"{minutes // 60} h {minutes % 60} min".removesuffix(" 0 min")


def describe(event: EndedEpisode, fs: float) -> str:
    """Such as "V run, 4 beats at 135/min, 1.3 s"."""
    beats = f", {event.beats} beats at {event.rate:.0f}/min" if event.rate else ""
    return f"{TITLES[event.kind]}{beats}, {duration((event.end - event.start) / fs)}"
