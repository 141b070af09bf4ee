"""Times cnchash and Pyrocko on the cases of benches/focal.rs. Prints CPU microseconds as JSON."""

import json
import time
from collections.abc import Callable

import cnchash
import numpy as np
from pyrocko.modelling import okada_ext
from pyrocko.moment_tensor import MomentTensor


def best_microseconds(call: Callable[[], object]) -> float:
    call()
    rounds = []
    for _ in range(7):
        before = time.process_time()
        call()
        rounds.append(time.process_time() - before)
    return 1e6 * min(rounds)


def polarities(count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Azimuths and take-off angles from the upward vertical, for 30 trials, and the signs."""
    station = np.arange(count)
    azimuth, takeoff = np.radians(137.5 * station % 360), np.arccos((station + 0.5) / count)
    ray = np.array([np.sin(takeoff) * np.cos(azimuth), np.sin(takeoff) * np.sin(azimuth), np.cos(takeoff)])
    tensor = np.asarray(MomentTensor(strike=53, dip=59, rake=123).m())
    is_up = (np.einsum("is,ij,js->s", ray, tensor, ray) > 0) != (station % 10 == 9)
    errors = np.random.default_rng(0).normal(size=(2, count, 30)) * (np.arange(30) > 0)
    return np.degrees(azimuth)[:, None] + 2 * errors[0], 180 - np.degrees(takeoff)[:, None] + 5 * errors[1], 2 * is_up - 1


def main() -> None:
    azimuth, takeoff, sign = polarities(43)

    def search() -> None:
        assert cnchash.run_hash(azimuth, takeoff, sign, 0 * sign, dang=5.0, nmc=30, num_threads=1)["success"]

    patches = np.array([[2e3 * index, 0, 1e4, 10, 60, -1e3, 1e3, -2e3, 2e3] for index in range(20)])
    slips = np.tile([0.5**0.5, 0.5**0.5, 0], (20, 1))
    points = np.array([[1300.0 * (index % 40), 2100.0 * (index // 40) - 25e3, 7500] for index in range(1000)])

    def stress() -> None:
        okada_ext.okada(patches, slips, points, 32e9, 32e9, nthreads=1, rotate_sdn=0, stack_sources=1)

    print(json.dumps({"focal/grid/cnchash": best_microseconds(search), "okada/20x1000/pyrocko": best_microseconds(stress)}))


if __name__ == "__main__":
    main()
