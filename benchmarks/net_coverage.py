"""How often the 95 % intervals of a net loss hold the truth.

    python benchmarks/net_coverage.py [PAIRS]

Each pair is a bare run and a run with the specimen, with scatter in proportion to the loss.
"""

import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from net_pairs import CONNECTOR, SPECIMEN, connector_fit, coverage, net_fit

CASES = (
    ("connector", connector_fit, CONNECTOR, {}),
    ("connector", connector_fit, CONNECTOR, {"bare_points": 6}),
    ("connector", connector_fit, CONNECTOR, {"bare_scatter": 0.001}),
    ("--subtract", net_fit, SPECIMEN, {}),
    ("--subtract", net_fit, SPECIMEN, {"bare_points": 5, "bare_scatter": 0.02}),
    ("--subtract", net_fit, SPECIMEN, {"method": "nonlinear"}),
)


def main(pairs):
    print("             factor exponent    curve")
    for name, simulate, truth, changes in CASES:
        rng = np.random.default_rng(1)
        held = coverage((simulate(rng, **changes) for _ in range(pairs)), truth)
        print(f"{name:10}", *(f"{share:8.1%}" for share in held), changes or "", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
