"""Runs `seis spectra` and SourceSpec on the same records, and prints their Mw and CPU times.

    pip install sourcespec==1.8 six 'matplotlib<3.9' 'numpy<2' 'scipy<1.14'
    SEIS_DATA=/path/to/data python benches/peers/spectra.py target/release/seis

Each time is of the whole process on one thread, the least of three runs. `seis` writes its figures
and report. SourceSpec is timed both with its plots, as by default, and without. The exit status is 1 if
any ratio is under 20.
"""

import csv
import json
import os
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from obspy import UTCDateTime, read, read_events
from obspy.core.event import Arrival, Catalog, Event, Magnitude, Origin, Pick, WaveformStreamID

ROUNDS = 3
LEAST_RATIO = 20
SOURCE_SPEC = Path(sys.executable).with_name("source_spec")
ONE_THREAD = {name: "1" for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS")}


def cpu_seconds(command: list, folder: Path) -> float:
    rounds = []
    for _ in range(ROUNDS):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        ran = subprocess.run(command, cwd=folder, env=os.environ | ONE_THREAD, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        if ran.returncode:
            sys.exit(f"{command[0]} failed:\n{ran.stdout[-2000:]}{ran.stderr[-2000:]}")
        rounds.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    return min(rounds)


def charlevoix(data: Path, folder: Path) -> Path:
    """Writes the mainshock and its picks as QuakeML, which both programs read. Gives the stations."""
    case = data.parent / "cases/rupture/charlevoix"
    row = next(row for row in csv.DictReader((case / "events.csv").open()) if row["event"] == "main")
    origin = Origin(time=UTCDateTime(row["time"]), latitude=row["lat"], longitude=row["lon"], depth=1e3 * float(row["depth_km"]))
    event = Event(resource_id="smi:local/main", origins=[origin], magnitudes=[Magnitude(mag=row["magnitude"])])
    for row in csv.DictReader((case / "picks.csv").open()):
        if row["event"] == "main":
            channel = WaveformStreamID(row["network"], row["station"], "", "HHZ")
            event.picks.append(Pick(time=UTCDateTime(row["time"]), phase_hint=row["phase"], waveform_id=channel))
            origin.arrivals.append(Arrival(pick_id=event.picks[-1].resource_id, phase=row["phase"]))
    Catalog([event]).write(folder / "event.xml", format="QUAKEML")
    read(case / "main.mseed").write(folder / "records.mseed", format="MSEED")
    return case / "stations.xml"


def germany(data: Path, folder: Path) -> Path:
    """The same for the event of 22 February 2003, cut from the file of all five."""
    case = data / "rupture/germany_2001_2004"
    event = next(event for event in read_events(case / "events.xml") if "20030222" in str(event.resource_id))
    Catalog([event]).write(folder / "event.xml", format="QUAKEML")
    time = event.origins[0].time
    read(case / "records.mseed").slice(time - 60, time + 300).write(folder / "records.mseed", format="MSEED")
    return case / "stations.xml"


def source_spec(folder: Path, stations: Path, settings: dict) -> tuple[float, float]:
    """Its CPU time and mean Mw, with its sample configuration but for `settings`."""
    config = folder / "source_spec.conf"
    config.unlink(missing_ok=True)
    subprocess.run([SOURCE_SPEC, "-S"], cwd=folder, capture_output=True, check=True)
    text = config.read_text()
    for key, value in (settings | {"station_metadata": stations}).items():
        text, count = re.subn(rf"(?m)^{key} = .*$", f"{key} = {value}", text)
        assert count == 1, key
    config.write_text(text)
    seconds = cpu_seconds([SOURCE_SPEC, "-t", "records.mseed", "-q", "event.xml", "-o", "peer"], folder)
    result = yaml.safe_load(next(folder.glob("peer/*/*.ssp.yaml")).read_text())
    return seconds, result["summary_spectral_parameters"]["Mw"]["mean"]["value"]


def main() -> None:
    seis, data = Path(sys.argv[1]).resolve(), Path(os.environ["SEIS_DATA"]).resolve()
    # SourceSpec's default window of 5 s would miss Lg at these distances.
    regional = {"win_length": 30, "noise_pre_time": 30, "vs_tt": 3.6, "geom_spread_model": "boatwright"}
    ratios = []
    for write, settings in [(charlevoix, {}), (germany, regional)]:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            stations = write(data, folder)
            picks = ["--picks", "event.xml"] if write is charlevoix else []
            files = ["--records", "records.mseed", "--stations", stations, "--events", "event.xml", *picks]
            ours = cpu_seconds([seis, "spectra", *files, "--threads", "1", "--out", "ours"], folder)
            mw = json.loads((folder / "ours/result.json").read_text())["mw"]["value"]
            print(f"{write.__name__}: seis spectra, Mw {mw:.2f} in {ours:.3f} s")
            for has_plots in (True, False):
                theirs, mw = source_spec(folder, stations, settings | {"plot_save": has_plots})
                ratios.append(theirs / ours)
                plots = "with plots" if has_plots else "without plots"
                print(f"  SourceSpec {plots}, Mw {mw:.2f} in {theirs:.2f} s: ratio {ratios[-1]:.0f}")
    sys.exit(min(ratios) < LEAST_RATIO)


if __name__ == "__main__":
    main()
