"""Holds our responses to ObsPy's, on the RESP, SeisComP XML and StationXML files of its test data.

Give it the path of the built `responses` example of seis-io, and any more folders to search.
"""

import collections
import csv
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import obspy

AMPLITUDE, DEGREES = 0.01, 1.0
MARKS = {b"FDSNStationXML": "STATIONXML", b"<Inventory": "SCML", b"B050F03": "RESP"}
LENGTHS, TIMES = ("M", "CM", "MM", "NM"), ("", "/S", "/SEC", "/S**2", "/S/S")
MOTIONS = {length + time for length in LENGTHS for time in TIMES}


def ours(program: str, path: Path) -> tuple[dict, str]:
    done = subprocess.run([program, path], capture_output=True, text=True)
    epochs = collections.defaultdict(dict)
    for row in csv.DictReader(done.stdout.splitlines()):
        value = complex(float(row["real"]), float(row["imaginary"]))
        epochs[row["id"], row["start"][:19]].setdefault(float(row["hz"]), value)
    return epochs, done.stderr


def theirs(path: Path, kind: str):
    try:
        inventory = obspy.read_inventory(path, None if kind == "SCML" else kind)
    except Exception:
        return
    for network in inventory:
        for station in network:
            for channel in station:
                response = channel.response
                if not response or not response.response_stages:
                    continue
                whole = response.instrument_sensitivity
                units = response.response_stages[0].input_units or (whole and whole.input_units)
                if (units or "").upper() in MOTIONS:
                    name = f"{network.code}.{station.code}.{channel.location_code}.{channel.code}"
                    yield (name, str(channel.start_date or "")[:19]), response


def verdict(key: tuple, response, epochs: dict, messages: str) -> tuple[str, str]:
    values = epochs.get(key)
    try:
        wanted = response.get_evalresp_response_for_frequencies(list(values or [0.1]), "VEL")
    except Exception:
        return "ObsPy fails", ""
    if not values:
        return "we fail", messages[:200]
    ratio = np.array(list(values.values())) / wanted
    size, turn = np.abs(np.abs(ratio) - 1).max(), np.abs(np.angle(ratio, deg=True)).max()
    if size <= AMPLITUDE and turn <= DEGREES:
        return "agree", ""
    is_named = any("mismatch" in line and key[0] in line for line in messages.splitlines())
    detail = f"ratio {np.abs(ratio).min():.4g} to {np.abs(ratio).max():.4g}, {turn:.1f} degrees"
    return ("differ, with sensitivity_mismatch" if is_named else "differ"), detail


def main() -> None:
    warnings.simplefilter("ignore")
    folders = [*Path(obspy.__file__).parent.glob("**/tests/data"), *map(Path, sys.argv[2:])]
    counts = collections.Counter()
    for path in sorted(path for folder in folders for path in folder.rglob("*") if path.is_file()):
        with path.open("rb") as file:
            head = file.read(4000)
        kind = next((kind for mark, kind in MARKS.items() if mark in head), None)
        if not kind:
            continue
        epochs, messages = ours(sys.argv[1], path)
        for key, response in theirs(path, kind):
            outcome, detail = verdict(key, response, epochs, messages)
            counts[kind, outcome] += 1
            if detail:
                print(path.name, *key, outcome, detail)
    for (kind, outcome), count in sorted(counts.items()):
        print(f"{kind}: {count} {outcome}")


if __name__ == "__main__":
    main()
