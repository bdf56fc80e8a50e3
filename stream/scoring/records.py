"""EC57 scores of annotation files on disk."""

from collections.abc import Mapping
from pathlib import Path

from stream.errors import InputError
from stream.io.annotations import expected_annotations, find_annotations, read_annotations
from stream.io.failures import blaming, describe_os_error
from stream.io.formats.wfdb_header import read_header
from stream.io.sources import locate, open_recording, record_name, split_part
from stream.scoring.ec57 import Score, compare_record

__all__ = ["score_records"]


def score_records(
    named: Mapping[str, str],
    folder: Path,
    annotator: str,
    reference: str,
    start_s: float,
    fs: float | None,
) -> tuple[dict[str, Score], dict[str, str]]:
    """Score `folder/NAME.annotator` for each record. Returns the scores and the errors, by name."""
    scores, errors = {}, {}
    for name, record in named.items():
        try:
            with blaming(record):
                scores[name] = _score(
                    record, folder / f"{name}.{annotator}", reference, start_s, fs
                )
        except InputError as error:
            errors[name] = str(error)
        except OSError as error:
            errors[name] = describe_os_error(error)
    return scores, errors


def _score(record: str, test: Path, reference: str, start_s: float, fs: float | None) -> Score:
    path, name = locate(split_part(record)[0]), record_name(record)
    truth = find_annotations(path, reference, name)
    if truth is None:
        raise InputError(
            f"no reference annotations in {expected_annotations(name, reference)}; "
            "put them beside the recording, or name their extension or folder with --reference"
        )
    files = read_annotations(truth), read_annotations(test)
    if path.suffix == ".hea":  # enough by itself, as it is for bxb
        header = read_header(path)
        rate, length = fs or header.fs, header.length
    else:
        rate, length = fs or files[1].fs or open_recording(record).fs, None
    if rate is None or not 0 < rate < 1e6:
        raise InputError("its sampling rate is missing or not usable; give it with --fs HZ")
    real, found = (annotations.at_rate(rate, assumed=rate) for annotations in files)
    unstated = path.suffix == ".hea" and length is None
    return compare_record(real, found, rate, length, start_s, to_last_reference=unstated)
