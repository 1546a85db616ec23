"""Kill the sand-filter test at random moments, and resume each to its end.

python benchmarks/kill_campaign.py [SESSIONS]
"""

import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from kills import kill_and_resume


def one(seed):
    with tempfile.TemporaryDirectory() as folder:
        return kill_and_resume(Path(folder, "test.headloss"), seed, {}, 3100)


if __name__ == "__main__":
    sessions = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    with ProcessPoolExecutor() as pool:
        lost = Counter(seconds for kills in pool.map(one, range(sessions)) for seconds in kills)
    print(f"{sessions} sessions, all resumed to 15 steps of 180; {lost.total()} kills")
    for seconds, kills in sorted(lost.items()):
        print(f"  {kills} kills lost {seconds} s")
    sys.exit(max(lost) > 1)
