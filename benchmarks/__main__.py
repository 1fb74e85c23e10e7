import importlib
import os
import platform
import sys

NAMES = (
    "peer",
    "bare_simpy",
    "waiting",
    "scaling",
    "doubt",
    "queues",
    "offshore",
    "formulas",
    "planning",
    "reports",
    "search",
    "fitting",
)


def main() -> int:
    if unknown := set(sys.argv[1:]) - set(NAMES):
        raise SystemExit(f"no benchmark {', '.join(unknown)}; choose from {', '.join(NAMES)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| measure | measured | must |\n|---|---|---|")
    missed = 0
    for name in sys.argv[1:] or NAMES:
        for line in importlib.import_module(f"benchmarks.{name}").run():
            print(f"| {line.measure} | {line.figure} | {line.must}{'' if line.met else ' MISSED'} |", flush=True)
            missed += not line.met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
