"""Episodes and runs against what PhysioNet's `epicmp` and `rxr` gave for the same files."""

import json

import pytest

from stream.scoring.records import score_records
from tests.needs import skip_or_fail

# Where rxr is wrong, as docs/rhythms.md explains: the right figures, by start, record and name.
UNCLOSED_VF = {"V long run sensitivity": (1, 1)}
CORRECTED = {
    300: {f"cudb/cu{number}": UNCLOSED_VF for number in (28, 29, 31, 35)},
    0: {
        **{f"cudb/cu{number}": UNCLOSED_VF for number in (20, 28, 31, 35)},
        "cudb/cu29": UNCLOSED_VF | {"S long run positive predictivity": (0, 18)},
        "mitdb/208": {"V couplet sensitivity": (349, 461)},
    },
}
REFUSED_BY_RXR = {300: ["cudb/cu20"], 0: []}


@pytest.mark.parametrize("start", [300, 0])
def test_episodes_are_epicmps_and_runs_are_rxrs(data, start):
    folder = data.parent / "ec57" / "rhythms"
    if not folder.is_dir():
        skip_or_fail("needs epicmp's and rxr's results in ec57/rhythms, beside the recordings")
    epicmp, rxr = (
        json.loads((folder / f"{program}.json").read_text())[str(start)]
        for program in ("epicmp", "rxr")
    )
    records = [record for record in rxr if not record.startswith("vfdb")]
    scores, errors = score_records({r: r for r in records}, folder, "bst", "atr", start, None)
    assert (len(scores), errors) == (72, {})
    assert [record for record in records if rxr[record] is None] == REFUSED_BY_RXR[start]
    for record, score in scores.items():
        for name, figure in epicmp[record].items():
            rounding = 1 if "duration" in name else 0
            assert list(score.rhythms[name]) == pytest.approx(figure, abs=rounding), (record, name)
        runs = {name: tuple(figure) for name, figure in (rxr[record] or {}).items()}
        differing = {n: score.rhythms[n] for n in runs if score.rhythms[n] != runs[n]}
        assert differing == CORRECTED[start].get(record, {}), record
