//! What a window shows of a simulated network.

use crate::geometry::vector::distance;
use crate::geometry::Window;
use crate::models::Grown;

/// The counts that a network model is tuned to share with a map.
#[derive(Debug, Clone, PartialEq)]
pub struct Tally {
    /// For each set: its visible pieces, the sum of their lengths, and that of the roots of their lengths.
    pub sets: Vec<[f64; 3]>,
    /// The abutments, at `set that ends + sets * set that it ends against`.
    pub abutments: Vec<f64>,
    /// Those of them in which the trace that ends shows less length than the other.
    pub shorter: f64,
    /// The crossings.
    pub crossings: f64,
    /// The ends of traces, whether they abut or not.
    pub ends: f64,
}

impl Tally {
    /// The tally of a network of so many `sets`.
    pub fn new<const D: usize>(grown: &Grown<D>, sets: usize, window: &Window<D>) -> Self {
        let crossings = grown.crossings.iter().filter(|&&p| window.contains(p)).count() as f64;
        let mut tally = Self {
            sets: vec![[0.0; 3]; sets],
            abutments: vec![0.0; sets * sets],
            shorter: 0.0,
            crossings,
            ends: 0.0,
        };
        let (frame, mut visible, mut inside) = (window.frame(), vec![0.0; grown.traces.len()], Vec::new());
        for (k, trace) in grown.traces.iter().enumerate() {
            let [a, b] = trace.ends;
            if frame.clip(a, b, 0.0).is_none() {
                continue;
            }
            window.clip_segment(a, b, &mut inside);
            for length in inside.iter().map(|[from, to]| (to - from) * distance(a, b)) {
                let sums = &mut tally.sets[trace.set];
                *sums = [sums[0] + 1.0, sums[1] + length, sums[2] + length.sqrt()];
                visible[k] += length;
            }
            for (host, end) in trace.hosts.into_iter().zip(trace.ends) {
                let shows = window.contains(end);
                tally.ends += f64::from(shows);
                if let Some(host) = host.filter(|_| shows).map(|host| host as usize) {
                    tally.abutments[trace.set + sets * grown.traces[host].set] += 1.0;
                    tally.shorter += f64::from(visible[k] < visible[host]);
                }
            }
        }
        tally
    }
}
