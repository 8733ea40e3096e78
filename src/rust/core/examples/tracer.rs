//! Trains the default filter on simulated pictures, and writes its weights to the file that the argument names.

use fibrestat_core::simd::Level;
use fibrestat_core::tracing::filter::train_on_scenes;
use fibrestat_core::Job;

const STEPS: usize = 4000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let file = std::env::args().nth(1).ok_or("Name the file to write.")?;
    // Wider vectors would add the gradients in another order.
    let (network, losses) = train_on_scenes(STEPS, &Job::new(Level::Avx2))?;
    for tenth in losses.chunks(STEPS / 10) {
        println!("Mean loss {:.3}", tenth.iter().sum::<f64>() / tenth.len() as f64);
    }
    Ok(std::fs::write(file, network.to_bytes())?)
}
