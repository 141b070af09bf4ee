"""SeismoStats and bruces on the catalogues of the stats suite. Prints CPU microseconds as JSON."""

import json
import os
import time
from collections.abc import Callable
from pathlib import Path

import bruces
import numpy as np
import pandas as pd
from seismostats.analysis import estimate_mc_ks
from seismostats.utils import bin_to_precision

FOLDER = Path(os.environ["SEIS_DATA"]) / "stats"


def microseconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return 1e6 * (time.process_time() - start)


def as_bruces(table: pd.DataFrame) -> bruces.Catalog:
    return bruces.Catalog(
        origin_times=pd.to_datetime(table.time, format="ISO8601").to_numpy(),
        latitudes=table.latitude.to_numpy(),
        longitudes=table.longitude.to_numpy(),
        depths=np.zeros(len(table)),
        magnitudes=table.magnitude.to_numpy(),
    )


def main() -> None:
    ridgecrest = pd.read_csv(FOLDER / "ridgecrest-2019/ridgecrest_aftershocks_cleaned.csv")
    magnitudes = bin_to_precision(ridgecrest.mag.to_numpy()[ridgecrest.mag.idxmax() + 1 :], 0.1)
    candidates = bin_to_precision(np.arange(1.6, 5.0, 0.1), 0.1)
    times = {"ks/ridgecrest/seismostats": microseconds(lambda: estimate_mc_ks(magnitudes, 0.1, mcs_test=candidates, n=10_000))}

    swiss = pd.read_csv(FOLDER / "switzerland/ch_catalog.csv")
    methods = {
        "gardner_knopoff": lambda events: events.decluster(algorithm="gardner-knopoff"),
        "neighbours": lambda events: events.time_space_distances(d=1.6, w=1.0),
    }
    whole = as_bruces(swiss)
    for name, method in methods.items():
        method(as_bruces(swiss[:200]))  # Compiles it.
        times[f"{name}/22526/bruces"] = microseconds(lambda: method(whole))
    print(json.dumps(times))


if __name__ == "__main__":
    main()
