//! Remakes the pictures in `assets/` from the real dashboard: `cargo run --release --example picture`.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let save = |name: &str, picture: String| {
        std::fs::write(format!("{}/assets/{name}.svg", env!("CARGO_MANIFEST_DIR")), picture)
    };
    // The walk, a pause at its exit, a rule that crawls, and the menu that switches it. Each has its number of frames.
    let script = [("nnn", 7), ("", 3), ("nnn", 6), ("r", 2), ("jj", 2), ("", 1), ("\n", 3), ("nnnn", 14)];
    let keys: Vec<&str> = script.into_iter().flat_map(|(keys, frames)| std::iter::repeat_n(keys, frames)).collect();
    save("live", fgor::benchmarks::film("quad-4x10", &["fgor+harmonic", "sphere+adgd"], [112, 28], &keys)?)?;
    save("geometry", fgor::benchmarks::film("kink", &[], [112, 30], &["nn3"])?)?;
    save(
        "working",
        fgor::benchmarks::film("rate-control", &["given+const:prices=1;2;1,gamma=0.5"], [100, 28], &["nnn2x"])?,
    )?;
    Ok(())
}
