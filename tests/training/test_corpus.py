from stream.io.manifest.listings import diagnoses_of, verdict_on
from stream.training.corpus import Corpus


def test_listings_beside_a_record_give_its_diagnoses_and_verdict(tmp_path):
    for name in "abc":
        (tmp_path / f"{name}.hea").write_text(f"{name} 0 500\n")
    (tmp_path / "LABELS").write_text("record,labels,beats\r\na,af rbbb,19\r\nb,,12\r\n")
    (tmp_path / "ALARMS").write_text("a,Ventricular_Tachycardia,1\n\nb,Asystole,0\n")
    specs = [str(tmp_path / name) for name in "abc"]
    assert [diagnoses_of(spec) for spec in specs] == [{"af", "rbbb"}, set(), set()]
    assert [verdict_on(spec, "ALARMS") for spec in specs] == ["1", "0", None]


def test_resting_ecgs_have_no_beat_classes():
    assert Corpus(("chapman/JS00001", "ptb-xl/00509_lr", "svdb/800")).labelled == ["svdb/800"]
