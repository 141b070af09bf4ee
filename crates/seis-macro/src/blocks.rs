//! Blocks of neighbouring sites. Neighbours share ground, paths and observers, so they are
//! resampled and left out together.

use seis_core::Stream;

use crate::site::Point;

pub(crate) struct Blocks {
    /// The block of each site.
    pub(crate) of_site: Vec<usize>,
    pub(crate) count: usize,
}

impl Blocks {
    /// At most `wanted` blocks, of three sites or more on average, by k-means from a
    /// farthest-point start.
    pub(crate) fn new(points: &[Point], wanted: usize) -> Self {
        let place = |point: &Point| [point.east_km, point.north_km];
        let nearest = |centres: &[[f64; 2]], point: &Point| {
            let distances = centres.iter().map(|&centre| point.distance_km(centre)).enumerate();
            distances.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
        };
        let mut centres = vec![[0.0; 2]];
        for _ in 1..wanted.min(points.len() / 3) {
            let gaps = points.iter().map(|point| (nearest(&centres, point).1, place(point)));
            let farthest = gaps.max_by(|a, b| a.0.total_cmp(&b.0));
            centres.extend(farthest.map(|found| found.1));
        }
        let mut of_site = vec![0; points.len()];
        for _ in 0..20 {
            let mut sums = vec![[0.0; 3]; centres.len()];
            for (block, point) in of_site.iter_mut().zip(points) {
                *block = nearest(&centres, point).0;
                let [east, north, count] = sums[*block];
                sums[*block] = [east + point.east_km, north + point.north_km, count + 1.0];
            }
            let filled = sums.iter().filter(|sum| sum[2] > 0.0);
            centres = filled.map(|[east, north, count]| [east / count, north / count]).collect();
        }
        let mut used = of_site.clone();
        used.sort_unstable();
        used.dedup();
        of_site.iter_mut().for_each(|block| *block = used.partition_point(|other| other < block));
        Self { of_site, count: used.len() }
    }

    /// How often each block is drawn in one bootstrap replicate.
    pub(crate) fn draw(&self, random: &mut Stream) -> Vec<f64> {
        let mut counts = vec![0.0; self.count];
        (0..self.count).for_each(|_| counts[random.index(self.count)] += 1.0);
        counts
    }

    /// The points with the weights of their blocks, less those of no weight.
    pub(crate) fn weigh(&self, points: &[Point], weight: impl Fn(usize) -> f64) -> Vec<Point> {
        let pairs = points.iter().zip(&self.of_site);
        let weighed = pairs.map(|(point, &block)| Point { weight: weight(block), ..*point });
        weighed.filter(|point| point.weight > 0.0).collect()
    }
}
