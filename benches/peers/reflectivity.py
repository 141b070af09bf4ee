"""PyGRT (pygrt-kit) on one thread, for the Green's functions of the reflectivity suite. Prints CPU microseconds as JSON.

It runs with its own automatic wavenumber step, and with 28 % of padding beyond each window.
"""

import json
import os
import tempfile
from pathlib import Path

import pygrt


def cpu_seconds() -> float:
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def main() -> None:
    rows = (Path(os.environ["SEIS_DATA"]) / "focal/knin-synthetics/model.csv").read_text().splitlines()[1:]
    microseconds = {}
    # PyGRT writes to the standard output even when it is told not to.
    results = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "model"
        model.write_text("\n".join(rows).replace(",", " ") + "\n")
        for name, distances, start, samples in (("30+100km", [30, 100], 0, 1024), ("736km", [736], 80, 3072)):
            peer = pygrt.PyModel1D(grn=Path(folder) / name, modelpath=model)
            before = cpu_seconds()
            peer.greenfn(depsrc=13, deprcv=0, dists=distances, nt=samples, dt=0.1, delayT0=start, nthreads=1, print_log=False)
            microseconds[f"reflectivity/{name}/pygrt"] = 1e6 * (cpu_seconds() - before)
    print(json.dumps(microseconds), file=results, flush=True)


if __name__ == "__main__":
    main()
