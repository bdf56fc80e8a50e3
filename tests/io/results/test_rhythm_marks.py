"""Episodes as WFDB annotations."""

from stream.core.events import EPISODE_KINDS
from stream.episodes import EndedEpisode
from stream.io.annotations import Annotations
from stream.io.results.rhythm_marks import rhythm_marks
from stream.report.wording import TITLES
from stream.scoring.spans import af_spans, vf_spans


def test_marks_return_to_the_rhythm_that_a_run_interrupts():
    events = [
        EndedEpisode("v-run", 200, 300, 4, 180),
        EndedEpisode("irregular", 100, 900, 12, 80),
        EndedEpisode("unusable", 1000, 1200),
        EndedEpisode("v-run", 1300, 1500, 3, 60),
    ]
    assert rhythm_marks(events) == [
        (100, "+", 0, "(IRREG"),
        (200, "+", 0, "(VT"),
        (301, "+", 0, "(IRREG"),
        (901, "+", 0, "(N"),
        (1000, "~", -1, ""),
        (1200, "~", 0, ""),
        (1300, "+", 0, "(IVR"),
        (1501, "+", 0, "(N"),
    ]


def test_vf_then_vt_outrank_all_and_af_outranks_couplets_and_rates():
    episodes = [
        EndedEpisode("tachycardia", 0, 900, 30, 130),
        EndedEpisode("irregular", 50, 900, 28, 130),
        EndedEpisode("afib", 100, 900),
        EndedEpisode("v-couplet", 300, 340, 2, 150),
        EndedEpisode("v-run", 700, 900, 9, 200),
        EndedEpisode("vf", 800, 2000),
    ]
    marks = Annotations.of(rhythm_marks(episodes))
    assert [(mark.sample, mark.aux or mark.symbol) for mark in marks] == [
        *[(0, "(TACHY"), (50, "(IRREG"), (100, "(AFIB"), (700, "(VT")],
        *[(800, "["), (800, "(VF"), (2000, "]"), (2001, "(N")],
    ]
    assert (af_spans(marks, 3000).tolist(), vf_spans(marks, 3000).tolist()) == (
        [[100, 700]],
        [[800, 2000]],
    )


def test_every_kind_of_the_core_has_a_title_and_a_mark():
    assert list(TITLES) == [kind.replace("_", "-") for kind in EPISODE_KINDS]
    assert all(len(rhythm_marks([EndedEpisode(kind, 1, 9)])) >= 2 for kind in TITLES)
