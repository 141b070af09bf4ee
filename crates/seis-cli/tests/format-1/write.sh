#!/bin/sh
# How these files were written: `sh write.sh PATH/TO/seis EMPTY_FOLDER`. All input is synthetic.
# They stand for what users have stored, so once a format is released, never write its files again.
set -eu
program=$(realpath "$1") target=$(realpath "$2") scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cd "$scratch"
here=$(pwd -P)
seis() { "$program" "$@" --quiet; }
mkdir input tables
# The program writes absolute paths, which are cut to relative ones here.
keep() {
    name=$1
    shift
    seis "$@" --out "$name"
    sed "s|$here/||g" "$name/result.json" > "$target/$name.json"
    sed "s|$here/||g" "$name/settings.toml" > "$target/$name.toml"
}

cat > small.toml <<END
[egf.astf]
waves = ["P"]
[kinematic]
cell_size_km = 2.0
[kinematic.sampling]
chains = 2
temperatures = 2
control_points = 2
rounds = 1
annealing_steps = 200
warm_up_steps = 200
steps = 400
draws = 20
[kinematic.back_projection]
speeds = 4
rise_times = 3
END
seis demo po-plain --config small.toml --out po-plain
for event in main egf; do
    mkdir $event-records
    for station in 01 03 04 07 09 11; do cp po-plain/input/$event/*S$station* $event-records; done
done
cp po-plain/input/events.csv input
records="--main main-records --egf egf-records --events input/events.csv --stations po-plain/input/stations.csv"
keep egf egf $records --config small.toml --responses po-plain/input/responses.pz
keep rupture rupture $records --config small.toml --method back_projection
# No setting shrinks the grids of their spectral fits, so these two lose their indentation.
for name in egf rupture; do
    sed 's/^ *//' $name/result.json | tr -d '\n' > "$target/$name.json"
done
cp rupture/astfs.csv input
keep kinematic kinematic --astfs input/astfs.csv --fault 103/46/92 --mw 5.8 --size 16x8 --config small.toml --both-planes
cp rupture/slip.fsp input
keep slip slip input/slip.fsp

printf '[coulomb]\ngrid_km = [-20, -20, 20, 20, 2.1, 2.1]\nsection_km = [-20, 0, 20, 1, 2.1, 20, 2.1]\n' > grid.toml
keep coulomb coulomb input/slip.fsp --events input/events.csv --receiver 100/45/90 --config grid.toml

: > plain.toml
seis demo berkovici --config plain.toml --out berkovici
cp berkovici/input/stations.csv berkovici/input/model.csv input
awk -F, 'NR == 1 || $1 <= 6' berkovici/input/picks.csv > input/picks.csv
head -n 7 berkovici/input/magnitudes.csv > input/magnitudes.csv
picks="--picks input/picks.csv --stations input/stations.csv --model input/model.csv --events input/magnitudes.csv"
keep locate locate $picks --radius-km 5 --ensemble
cut -d, -f1-8 berkovici/catalog.csv | awk 'NR <= 2 || NR % 4 == 0' > input/sequence.csv
keep stats stats input/sequence.csv

keep demo demo knin
head -n 41 demo/input/polarities.csv > input/polarities.csv
keep polarities focal --polarities input/polarities.csv
keep synth synth --model input/model.csv --depth-km 10 --mechanism 40/60/110 --mw 4.5 --distance-km 60 --azimuth 30 --interval-s 0.5
cp synth/*.sac input
keep waveforms focal --waveforms input/*.sac --model input/model.csv --units m/s --depth-km 5,10,15

cat > few.toml <<END
[macro.genetic]
population = 20
generations = 10
[macro.model]
line_points = 4
[macro.appraisal]
blocks = 6
replicates = 20
monte_carlo_sets = 5
END
seis demo ljubljana --config few.toml --out ljubljana
head -n 41 ljubljana/input/intensities.csv > input/intensities.csv
keep macro macro input/intensities.csv --config few.toml
keep compare compare deconvolution first_motion --problems 2

for command in locate macro; do
    mkdir "$target/$command-shards"
    for number in 1 2; do
        seis $command --config $command/settings.toml --shard $number/2 --out shards
        sed "s|$here/|../|g" shards/shard-$number-of-2.json > "$target/$command-shards/shard-$number-of-2.json"
    done
done

cp locate/catalog.csv locate/residuals.csv polarities/mechanisms.csv polarities/readings.csv macro/sites.csv tables
cp -r input tables "$target"
