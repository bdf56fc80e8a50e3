"""Fill docs/performance.md. Run it on a quiet machine."""

from bench.publish import fill, hardware, save

from .calls import measure_calls
from .endurance import measure_endurance
from .latency import measure_latency
from .starts import measure_starts


def main() -> None:
    results = {"hardware": hardware(), "endurance": measure_endurance()}
    results |= {"calls": measure_calls(), "starts": measure_starts(), "latency": measure_latency()}
    save("host", results)
    fill("performance", "hardware", f"Measured on one core of: {hardware()}.")


if __name__ == "__main__":
    main()
