"""Times benchmark suites and their peers in one run, on one thread, and prints the ratios.

Usage: python benches/ratios.py SUITE...

`suites/SUITE.toml` lists `peers`, scripts that print CPU microseconds as JSON, and one `[[ratio]]`
per comparison: `ours` (a criterion id), `peer` (a key that a script prints, or another criterion id)
and optionally `calls`, the number of peer calls that do the same work. In a script's path,
`{baselines}` is the folder `baselines` beside `SEIS_DATA`.
"""

import json
import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
ONE_THREAD = {f"{pool}_NUM_THREADS": "1" for pool in ("OMP", "OPENBLAS", "NUMBA", "RAYON")}


def environment() -> dict[str, str]:
    # A pinned BLAS kernel would slow the peers.
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("OPENBLAS_")}
    return inherited | ONE_THREAD | {"PYTHONDONTWRITEBYTECODE": "1"}


def time_ours(suite: str) -> dict[str, float]:
    """The fastest sample of each benchmark, since the peers report their best round."""
    with tempfile.TemporaryDirectory() as home:
        command = ["cargo", "bench", "--quiet", "-p", "seis-benches", "--bench", suite]
        subprocess.run(command, env=environment() | {"CRITERION_HOME": home}, cwd=HERE, check=True, stdout=sys.stderr)
        microseconds = {}
        for path in Path(home).glob("**/new/sample.json"):
            sample = json.loads(path.read_text())
            name = json.loads(path.with_name("benchmark.json").read_text())["full_id"]
            microseconds[name] = min(time / count for time, count in zip(sample["times"], sample["iters"])) / 1e3
        return microseconds


def time_peer(script: str) -> dict[str, float]:
    baselines = Path(os.environ["SEIS_DATA"]).resolve().parent / "baselines"
    command = [sys.executable, str(HERE / script.format(baselines=baselines))]
    return json.loads(subprocess.run(command, env=environment(), check=True, stdout=subprocess.PIPE).stdout)


def main() -> None:
    if len(sys.argv) < 2 or "SEIS_DATA" not in os.environ:
        sys.exit(__doc__)
    rows = ["| Benchmark | µs | Peer | Peer, µs | Ratio |", "|---|---|---|---|---|"]
    for suite in sys.argv[1:]:
        plan = tomllib.loads((HERE / "suites" / f"{suite}.toml").read_text())
        times = time_ours(suite)
        for script in plan.get("peers", []):
            times |= time_peer(script)
        for ratio in plan["ratio"]:
            ours, peer = times[ratio["ours"]], times[ratio["peer"]] * ratio.get("calls", 1)
            rows.append(f"| `{ratio['ours']}` | {ours:,.2f} | `{ratio['peer']}` | {peer:,.2f} | {peer / ours:,.1f} |")
    print("\n".join(rows))


if __name__ == "__main__":
    main()
