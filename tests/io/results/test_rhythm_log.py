from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from stream.episodes import EndedEpisode
from stream.io.results import rhythm_log
from stream.io.results.rhythm_marks import rhythm_marks
from stream.report.wording import TITLES

events = st.builds(
    lambda kind, start, length, rate: EndedEpisode(kind, start, start + length, 3, rate),
    st.sampled_from(list(TITLES)),
    st.integers(0, 30),
    st.integers(1, 12),
    st.sampled_from([None, 60.0, 150.0]),
)


@given(st.lists(events, max_size=12), st.integers(1, 9))
def test_marks_made_window_by_window_are_those_made_at_once(events, window):
    log = rhythm_log.RhythmLog()
    log.extend(events[:3])
    log.extend(events[3:])
    with patch.object(rhythm_log, "_WINDOW", window):
        assert list(log.marks()) == rhythm_marks(events)
