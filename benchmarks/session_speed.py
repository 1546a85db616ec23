"""How fast the simulated test runs, and how fast long sessions open beside pandas.

python benchmarks/session_speed.py
"""

import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd

import headloss
from headloss.sessions.records import Ended, Status
from headloss.sessions.writer import write_whole

DAY = 86_400


def best(work, repeats=5):
    times = []
    for _repeat in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def repeated(test, seconds):
    """The records of one test over and over, as a session of that many seconds."""
    samples, ends, number = list(test.samples), {step.end: step for step in test.steps}, 0
    for time_ in range(seconds):
        shift = time_ - time_ % len(samples)
        yield replace(samples[time_ - shift], time=time_)
        if step := ends.get(time_ - shift + 1):
            number += 1
            spans = tuple((first + shift, last + shift) for first, last in step.spans)
            yield replace(step, number=number, end=time_ + 1, spans=spans)
    yield Ended(Status.COMPLETE)


def opening(test, folder, seconds):
    path, csv = folder / f"{seconds}.headloss", folder / f"{seconds}.csv"
    write_whole(path, test.header, test.documents, repeated(test, seconds))
    session = headloss.open_session(path)
    pd.DataFrame({c.name: c.values for c in session.sample_table().columns}).to_csv(
        csv, index=False
    )
    steps = best(lambda: headloss.open_session(path).step_table())
    samples = best(lambda: headloss.open_session(path).sample_table())
    peer = best(lambda: pd.read_csv(csv))
    print(
        f"{seconds // 3600} h, {path.stat().st_size / 1e6:.0f} MB: {len(session.steps)} steps in "
        f"{steps:.3f} s; samples in {samples:.3f} s, pandas {peer:.3f} s ({samples / peer:.2f}×)"
    )


def main(folder):
    names = (folder / f"{n}.headloss" for n in range(3))
    run = [sys.executable, "-m", "headloss", "run", "sand-filter", "--bench", "simulated", "--yes"]
    options = ["--speed", "max", "--seed", "1", "-o"]
    took = best(
        lambda: subprocess.run([*run, *options, next(names)], capture_output=True, check=True), 3
    )
    test = headloss.open_session(folder / "0.headloss")
    print(f"simulated test, whole process: {took:.2f} s, {test.sample_count / took:.0f}× real time")
    for seconds in (DAY, 10 * DAY):
        opening(test, folder, seconds)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
