"""The default method keeps the features of the beats that wait, by place. Those places move."""

from collections.abc import Sequence
from typing import Any

from stream.core.features.shape import SHAPE
from stream.core.features.timing import TIMING
from stream.models.version1 import EARLY_INPUTS

VERSION_2 = """
    qrs_residual t_residual p_mismatch pq_mismatch pq_residual unusual_qrs_residual
    unusual_t_residual unusual_p_mismatch unusual_pq_mismatch unusual_pq_residual
    unusual_p_residual unusual_slope_mismatch qrs_size t_mismatch p_size pq_size p_like_ectopic
    p_like_previous qrs_like_previous slope_size clarity p_nearby most_unusual_slope width
    sharpness sharpness_change template_mismatch worst_template_mismatch template_timing
    template_p_mismatch is_dominant nearest_mismatch detector_score experience width_change
    template_beats template_share template_reign follows_own interval over_sinus over_slow
    over_median over_previous early_for_sinus early_for_slow early_for_previous off_previous
    previous_over_sinus prematurity_in_jitters jitter short_irregularity long_irregularity
    p_absence sinus_p_absence premature_share run_length run_onset run_unusual_p
    previous_unusual_slope previous_unusual_p unlike_run_length has_odds af_odds s_odds
    conducted_run akin_run_length
""".split()  # noqa: SIM905


def features_from_version_1(document: dict[str, Any]) -> None:
    _place_by_name(document, EARLY_INPUTS.split(), VERSION_2)


def features_from_version_2(document: dict[str, Any]) -> None:
    _place_by_name(document, VERSION_2, (*SHAPE, *TIMING))


def _place_by_name(document: dict[str, Any], old: Sequence[str], new: Sequence[str]) -> None:
    state = document["memories"]["state"][0]
    if "morphology" in state:
        rows = (dict(zip(old, row, strict=True)) for row in state["measured"])
        state["measured"] = [[row.get(name, 0) for name in new] for row in rows]
