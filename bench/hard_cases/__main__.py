"""Fills docs/hard-cases.md."""

from bench.folds import unseen_by
from bench.publish import fill, save, table
from stream.io.datasets import resolve_set
from stream.training.examples import load_example

from .laid_out import laid_out_rows
from .noisy import noisy_rows
from .resting import resting_rows


def main() -> None:
    examples = {spec: load_example(spec) for spec in resolve_set("ds1") + resolve_set("svdb")}
    tables = {
        "resting": (
            ["% of records", "records", "leads II and V1", "cut at any phase", "lead II"],
            resting_rows(unseen_by),
        ),
        "noisy": (
            ["strips of nstdb", "strips", "two leads, Se", "+P", "first lead, Se", "+P"],
            noisy_rows(unseen_by),
        ),
        "laid-out": (
            ["rhythm", "patients", "its beats right, %", "others", "patients at 95%", "with VF"],
            laid_out_rows(examples, unseen_by),
        ),
    }
    save("hard_cases", tables)
    for name, (header, rows) in tables.items():
        fill("hard-cases", name, table(header, rows))


if __name__ == "__main__":
    main()
