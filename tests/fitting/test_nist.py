"""NIST's certified regressions, each through `headloss fit`. Run with -rP to see the digits."""

import math
import re

import pytest

NONLINEAR = [
    *("Bennett5", "BoxBOD", "Chwirut1", "Chwirut2", "DanWood", "ENSO", "Eckerle4", "Gauss1"),
    *("Gauss2", "Gauss3", "Hahn1", "Kirby2", "Lanczos1", "Lanczos2", "Lanczos3", "MGH09"),
    *("MGH10", "MGH17", "Misra1a", "Misra1b", "Misra1c", "Misra1d", "Nelson", "Rat42", "Rat43"),
    *("Roszman1", "Thurber"),
]
LINEAR = {
    "Norris": ["--model", "linear"],
    "Longley": ["--model", "linear"],
    "NoInt1": ["--model", "linear", "--no-intercept"],
    "NoInt2": ["--model", "linear", "--no-intercept"],
    "Pontius": ["--degree", 2],
    "Filip": ["--degree", 10],
    **{f"Wampler{i}": ["--degree", 5] for i in range(1, 6)},
}
NO_RESIDUAL = ("Lanczos1", "Wampler1", "Wampler2")  # certified as zero or rounding noise


def digits(found, certified):
    error = abs(found / float(certified) - 1)
    return min(-math.log10(error), 15) if error else 15


def as_table(path, folder):
    """The file's header, and the arguments that fit its data as a CSV."""
    lines = path.read_text().splitlines()
    rows = [line.split() for line in lines[60:] if line.strip()]
    xs = [f"x{i}" for i in range(1, len(rows[0]))]
    table = folder / "set.csv"
    table.write_text("\n".join(",".join(row) for row in [["y", *xs], *rows]))
    return "\n".join(lines[:60]), [table, *(word for x in xs for word in ("--x", x))]


def check(name, parameters, certified, needed):
    assert len(parameters) == len(certified)
    pairs = list(zip(parameters, certified, strict=True))
    values = min(digits(found["value"], value) for found, (value, _) in pairs)
    print(f"\n{name}: {values:.1f} digits", end="")
    assert values >= needed
    if name not in NO_RESIDUAL:
        errors = min(digits(found["se"], se) for found, (_, se) in pairs)
        print(f", standard errors {errors:.1f}", end="")
        assert errors >= 6


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", NONLINEAR)
def test_nonlinear(cli, reference, tmp_path, name, start):
    header, words = as_table(reference / "nist" / "nonlinear" / f"{name}.dat", tmp_path)
    left, formula = re.search(
        r"(y|log\[y\]) += (.*?)\+ +e\s", header.split("Model:")[1], re.S
    ).groups()
    formula = " ".join(formula.replace("[", "(").replace("]", ")").split())
    words += ["--y", "y"] if left == "y" else ["--derive", "z = log(y)", "--y", "z"]
    rows = re.findall(r"(b\d) = +(\S+) +(\S+) +(\S+) +(\S+)", header)
    words += [word for row in rows for word in ("--start", f"{row[0]}={row[1 + start]}")]
    found = cli("fit", *words, "--formula", formula, "--json").json
    check(name, found["parameters"], [row[3:] for row in rows], 9)


@pytest.mark.parametrize("name", LINEAR)
def test_linear(cli, reference, tmp_path, name):
    header, words = as_table(reference / "nist" / "linear" / f"{name}.dat", tmp_path)
    found = cli("fit", *words, "--y", "y", *LINEAR[name], "--json").json
    check(name, found["parameters"], re.findall(r"^ +B\d+ +(\S+) +(\S+)", header, re.M), 12)
    assert digits(found["r2"], re.search(r"R-Squared +(\S+)", header)[1]) >= 9
    f = re.search(r"^Regression +\d+ +\S+ +\S+ +(\S+)", header, re.M)[1]
    if f == "Infinity":
        assert found["anova"]["regression"]["f"] is None
    else:
        assert digits(found["anova"]["regression"]["f"], f) >= 9
