"""Model files of format version 1, whose discriminants had 16-bit weights and no input names."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from stream.core.arithmetic.decision import FEATURE_LIMIT
from stream.core.arithmetic.fixed import ONE
from stream.core.arithmetic.layers import network_layout
from stream.core.arithmetic.structs import struct
from stream.methods.overflow import check_sums

from .fields import fill, to_plain
from .weights import Network

_UNIT = 1 << 11  # of a weight
_SCREEN = """
    better_over_level better_over_floor better_over_recent better_over_previous
    better_over_before better_over_after better_over_shoulders better_clarity
    better_dominant_mismatch better_dominant_size better_nearest_mismatch better_nearest_size
    better_sharpness better_bend_contrast better_bend_mismatch better_bend_size other_over_level
    other_over_floor other_over_recent other_over_previous other_over_before other_over_after
    other_over_shoulders other_clarity other_dominant_mismatch other_dominant_size
    other_nearest_mismatch other_nearest_size other_sharpness other_bend_contrast
    other_bend_mismatch other_bend_size other_weight faintness shift dominant_count
    nearest_count nearest_trust usual_mismatch usual_score previous_score interval
    interval_over_median off_median off_sinus rr_scatter experience time_unsure
"""
_SETTLE = """
    score over_recent dominant_mismatch nearest_mismatch previous_score interval
    interval_over_median off_median rival_score rival_height next_score next_height
    next_interval next_over_median next_off_median span_over_median span_off_median rr_scatter
    usual_score usual_mismatch clarity experience time_unsure waited
"""
EARLY_INPUTS = """
    qrs_residual t_residual p_mismatch pq_mismatch pq_residual unusual_qrs_residual
    unusual_t_residual unusual_p_mismatch unusual_pq_mismatch unusual_pq_residual
    unusual_p_residual unusual_slope_mismatch qrs_size t_mismatch p_size pq_size p_like_ectopic
    p_like_previous qrs_like_previous slope_size clarity most_unusual_slope width sharpness
    sharpness_change template_mismatch worst_template_mismatch template_timing
    template_p_mismatch is_dominant nearest_mismatch detector_score experience interval
    over_sinus over_slow over_median over_previous early_for_sinus early_for_slow
    early_for_previous off_previous previous_over_sinus prematurity_in_jitters jitter
    short_irregularity long_irregularity p_absence sinus_p_absence premature_share run_length
    run_onset run_unusual_p previous_unusual_slope previous_unusual_p unlike_run_length
    continues_v_run
"""
_NEXT = """
    next_over_sinus next_over_interval next_late next_off_interval next_change_in_jitters
    compensation next_unusual_slope next_unusual_p next_p_mismatch next_p_like_this
    next_qrs_like_this next_detector_score
"""
# Inputs, hidden units and outputs.
_DETECTOR = {"screen": (_SCREEN.split(), 24, 1), "settle": (_SETTLE.split(), 16, 1)}
_LABELS = {"early": (EARLY_INPUTS.split(), 8, 5), "final": ((EARLY_INPUTS + _NEXT).split(), 16, 5)}


def migrate(document: dict[str, Any]) -> dict[str, Any]:
    """The same model as a document of version 3.

    One without a detector gets that which it then borrowed, so that retraining cannot move it.
    """
    migrated = dict(document)
    if "detector" not in document:
        borrowed = Path(__file__).with_name("version1-detector.json")
        migrated["detector"] = json.loads(borrowed.read_bytes())
    detector = _discriminants(migrated["detector"], _DETECTOR, "detector")
    migrated["detector"] = detector | {"widening": 0}
    if document.get("method") == "template-lda":
        migrated["parameters"] = _discriminants(document.get("parameters"), _LABELS, "parameters")
    return migrated


def _discriminants(plain: Any, shapes: dict[str, Any], where: str) -> dict[str, Any]:
    stored = np.zeros((), struct(*((name, _layout(*shape)) for name, shape in shapes.items())))
    fill(stored, plain, where)
    migrated = {}
    for name, shape in shapes.items():
        old, new = stored[name], np.zeros((), network_layout(*shape))
        check_sums(old["hinge_weights"], old["hinge_bias"], FEATURE_LIMIT)
        check_sums(old["weights"], old["bias"], FEATURE_LIMIT)
        hinge_bias, bias = ((old[key] - _UNIT / 2) / _UNIT / ONE for key in ("hinge_bias", "bias"))
        Network(old["hinge_weights"] / _UNIT, hinge_bias, old["weights"] / _UNIT, bias).quantise(
            new
        )
        migrated[name] = to_plain(new)
    return migrated


def _layout(inputs: list[str], units: int, outputs: int) -> np.dtype[np.void]:
    return struct(
        ("hinge_bias", "i4", (units,)),
        ("bias", "i4", (outputs,)),
        ("hinge_weights", "i2", (units, len(inputs))),
        ("weights", "i2", (outputs, len(inputs) + units)),
    )
