//! A template of 10 s against one day of 100 Hz data.

use criterion::{Criterion, criterion_group, criterion_main};
use seis_benches::CpuTime;
use seis_core::{Frequency, Seconds, Seed, Silent, Time, Trace};
use seis_egf::matched_filter::{Correlator, Settings, Template, plain_correlation};

const DAY: usize = 8_640_000;

fn matched_filter(criterion: &mut Criterion<CpuTime>) {
    let mut random = Seed(1).stream(0);
    let samples = (0..DAY).map(|_| random.normal()).collect();
    let day = [Trace::new(
        "XX.ONE..HHZ".parse().unwrap(),
        Time::UNIX_EPOCH,
        Frequency::hz(100.0),
        samples,
    )
    .unwrap()];
    let (record, at) = (day[0].samples(), |seconds| Time::UNIX_EPOCH + Seconds::new(seconds));

    criterion.bench_function("matched_filter/day/correlate", |bench| {
        bench.iter(|| Correlator::new(&record[5000..6000]).unwrap().correlate(record))
    });
    criterion.bench_function("matched_filter/day/search", |bench| {
        bench.iter(|| {
            let template = Template::new(&[(&day[0], at(50.0), at(59.99))], None).unwrap();
            template.search(&day[..], at(0.0), at(86_400.0), &Settings::default(), &Silent).unwrap()
        })
    });
    criterion.bench_function("matched_filter/thousandth/plain", |bench| {
        bench.iter(|| plain_correlation(&record[5000..6000], &record[..DAY / 1000 + 999]))
    });
}

criterion_group!(name = benches; config = seis_benches::criterion(); targets = matched_filter);
criterion_main!(benches);
