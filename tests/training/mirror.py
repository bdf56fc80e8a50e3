"""Synthetic records twice over: as PhysioNet lays them out, and as the manifest's copies are."""

import hashlib

import numpy as np

from stream.io.annotations import write_annotations

TWELVE = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"]
MAT_HEADER = bytes(24)


def write(stem, counts, fs, names, end="dat", gain="200/mV", comment=""):
    stem.parent.mkdir(parents=True, exist_ok=True)
    storage = "16+24" if end == "mat" else "16"
    lines = [f"{stem.name} {len(names)} {fs} {len(counts)}"]
    lines += [f"{stem.name}.{end} {storage} {gain} 16 0 0 0 0 {name}" for name in names]
    stem.with_suffix(".hea").write_text("\n".join([*lines, comment]))
    stem.with_suffix(f".{end}").write_bytes(MAT_HEADER * (end == "mat") + counts.tobytes())


def build(site, local):
    rng = np.random.default_rng(0)

    def noise(length, channels):
        return rng.integers(-900, 900, (length, channels)).astype("<i2")

    def both(remote, own, annotators=("atr",), end="dat", comment="", signal=True):
        counts = noise(720, 2)
        for stem in (site / remote, local / own):
            write(stem, counts, 360, ["II", "V1"], end, comment=comment)
            for place, annotator in enumerate(annotators):
                write_annotations(stem.with_suffix(f".{annotator}"), [(100 + place, "N")])
        if not signal:
            (local / own).with_suffix(".dat").unlink()

    for name in ("mitdb/101", "mitdb/102", "svdb/800", "cudb/cu01", "vfdb/418"):
        both(name.replace("/", "/1.0.0/"), name)
    for name in ("nstdb/bw", "nstdb/em", "nstdb/ma", "aftdb/learning-set/n01"):
        both(name.replace("/", "/1.0.0/", 1), name, annotators=())
    for name in ("ltafdb/00.atr", "nsr2db/nsr001.ecg", "chf2db/chf201.ecg", "incartdb/I01.atr"):
        name, annotator = name.split(".")
        both(name.replace("/", "/1.0.0/"), f"labels-only/{name}", [annotator], signal=False)
    leads = [name.lower() for name in TWELVE]
    both("ludb/1.0.1/data/2", "ludb/2", leads, comment="#Rhythm: Atrial fibrillation.")

    for name in ("A00003", "A00004", "A01000", "A08527"):
        both(
            f"challenge-2017/1.0.0/training/{name[:3]}/{name}", f"challenge-2017/{name}", (), "mat"
        )
    write(site / "challenge-2017/1.0.0/validation/A00/A00003", noise(720, 1), 300, ["ECG"], "mat")
    verdicts = "A00003,N\nA00004,A\nA01000,O\nA08527,~\n"
    (site / "challenge-2017/1.0.0/REFERENCE-v3.csv").write_text(f"A00001,N\n{verdicts}")
    (local / "challenge-2017/REFERENCE-v3.csv").write_text(verdicts)
    (local / "challenge-2017/RECORDS").write_text("A00003\nA00004\nA01000\nA08527\n")

    hour, counts = 3600 * 128, noise(3610 * 128, 2)
    write(site / "nsrdb/1.0.0/17052", counts, 128, ["ECG1", "ECG2"], gain="0")
    write(local / "nsrdb/17052", counts[:hour], 128, ["ECG1", "ECG2"])
    marks = [(35, "N"), (90, "~", 3), (hour - 1, "V"), (hour + 50, "N")]
    write_annotations(site / "nsrdb/1.0.0/17052.atr", marks)
    write_annotations(local / "nsrdb/17052.atr", marks[:-1], 128)

    counts, training = noise(330 * 250, 3), site / "challenge-2015/1.0.0/training"
    counts[60_000:60_010] = -32768
    write(training / "v113l", counts, 250, ["II", "V", "PLETH"], "mat", "1.052e+04/mV")
    write(local / "challenge-2015/v113l", counts[52500:75000, :2], 250, ["II", "V"], gain="10520")
    (training / "ALARMS").write_text("a103l,Asystole,0\nv113l,Ventricular_Tachycardia,1\n")
    (local / "challenge-2015/ALARMS").write_text("v113l,Ventricular_Tachycardia,1\n")

    for remote, own, fs, end in (
        ("ecg-arrhythmia/1.0.0/WFDBRecords/01/010", "chapman/JS00001", 500, "mat"),
        ("ecg-arrhythmia/1.0.0/WFDBRecords/01/011", "chapman/JS00105", 500, "mat"),
        ("ptb-xl/1.0.3/records100/00000", "ptb-xl/00510_lr", 100, "dat"),
        ("ptb-xl/1.0.3/records100/01000", "ptb-xl/01999_lr", 100, "dat"),
    ):
        counts = noise(10 * fs, 12)
        write(site / remote / own.split("/")[1], counts, fs, TWELVE, end, "1000.0(0)/mV")
        write(local / own, counts[:, [0, 1, 6]], fs, ["I", "II", "V1"], gain="1000")
    (local / "chapman/LABELS").write_text("record,labels,beats\nJS00001,sinus,9\nJS00105,af rbbb,7")
    (local / "ptb-xl/LABELS").write_text("record,labels\n00510_lr,\n01999_lr,sinus pvc\n")

    list_sums(training, "SHA256SUMS")
    for release in site.glob("*/*"):
        if not release.parent.name.startswith("challenge"):
            list_sums(release, "SHA256SUMS.txt")


def list_sums(folder, name):
    files = [file for file in folder.rglob("*") if file.is_file()]
    lines = [
        f"{hashlib.sha256(file.read_bytes()).hexdigest()} {file.relative_to(folder).as_posix()}\n"
        for file in files
    ]
    (folder / name).write_text("".join(lines))
