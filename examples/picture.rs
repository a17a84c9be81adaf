//! Remakes the pictures in `assets/` from the real dashboard: `cargo run --release --example picture`.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let save = |name: &str, picture: String| {
        std::fs::write(format!("{}/assets/{name}.svg", env!("CARGO_MANIFEST_DIR")), picture)
    };
    // The walk, a pause at its exit, a rule that crawls, and the menu that switches it. Each has its number of frames.
    let script = [("", 2), ("n", 21), ("", 6), ("nnn", 6), ("r", 3), ("jj", 2), ("", 2), ("\n", 4), ("nnnn", 16)];
    let keys: Vec<&str> = script.into_iter().flat_map(|(keys, frames)| std::iter::repeat_n(keys, frames)).collect();
    save("live", fgor::benchmarks::film("quad-4x3", &["fgor+harmonic:gamma=3", "sphere+adgd"], [100, 30], &keys)?)?;
    save("geometry", fgor::benchmarks::film("kink", &[], [112, 30], &["nn3"])?)?;
    save(
        "working",
        fgor::benchmarks::film("rate-control", &["given+const:prices=1;2;1,gamma=0.5"], [100, 28], &["nnn2x"])?,
    )?;
    Ok(())
}
