"""ObsPy's correlate_template for a 10 s template on one day of 100 Hz data. Prints CPU microseconds as JSON."""

import json
import time

import numpy as np
from obspy.signal.cross_correlation import correlate_template


def main() -> None:
    record = np.random.default_rng(1).standard_normal(8_640_000)
    seconds = []
    for _ in range(4):
        start = time.process_time()
        correlate_template(record, record[5000:6000])
        seconds.append(time.process_time() - start)
    print(json.dumps({"matched_filter/day/obspy": 1e6 * min(seconds)}))


if __name__ == "__main__":
    main()
