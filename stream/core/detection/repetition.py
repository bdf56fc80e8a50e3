"""Whether a candidate repeats the last tall one, beat or not.

The templates learn only from accepted beats, so they cannot speak for a shape that the detector
has never believed in. This can, from its second appearance.
"""

from stream.core.arithmetic.fixed import approach, cosine, dot, elapsed, ms
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Core, between, struct

from .queues import Candidate
from .templates import POINTS, SLOPE_LIMIT, UNIT, read_slopes, slopes_length

ECHO_LIFE = ms(2500)
SAME_ECHO = UNIT * 8 // 10

ECHO = struct(
    ("at", "i4"),  # the last tall candidate's anchor
    ("slopes", between(-SLOPE_LIMIT, SLOPE_LIMIT - 1), POINTS),  # in the better lead
    ("height", "i2"),  # 0 until there has been one
    ("interval", "i2"),  # samples from the one before
    ("likeness", "i2"),  # Q12; the running correlation of each with the one before
)


@kernel
def echo_age(core: Core, found: Candidate) -> int:
    age = elapsed(found.anchor, core.echo.at)
    return age if core.echo.height and 0 <= age < ECHO_LIFE else ECHO_LIFE


@kernel
def hear_echo(core: Core, found: Candidate, index: int, scratch: int) -> int:
    """The Q12 correlation with the echo, which the candidate replaces if it is as tall or alike."""
    echo, slopes, age = core.echo, core.features, echo_age(core, found)
    read_slopes(core.leads[index], found.anchor, POINTS, slopes, scratch)
    length = slopes_length(slopes, scratch)
    likeness = cosine(dot(slopes, scratch, echo.slopes), length, slopes_length(echo.slopes, 0))
    # The echo fades to half its height in 1.4 s.
    if likeness >= SAME_ECHO or age == ECHO_LIFE or found.height[index] + (age >> 1) >= echo.height:
        for k in range(POINTS):
            echo.slopes[k] = slopes[scratch + k]
        echo.at, echo.interval, echo.height = found.anchor, age, found.height[index]
        echo.likeness = approach(echo.likeness, likeness, 1)
    return likeness
