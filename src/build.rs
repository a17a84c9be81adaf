//! Writes the red wine table (Cortez et al., 2009) as CSV, so that the binary holds the data without linfa.

use std::fmt::Write;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let wine = linfa_datasets::winequality();
    let mut table = format!("{},quality\n", wine.feature_names().join(","));
    for (row, quality) in wine.records.rows().into_iter().zip(&wine.targets) {
        for value in row {
            write!(table, "{value},")?;
        }
        writeln!(table, "{quality}")?;
    }
    std::fs::write(PathBuf::from(std::env::var("OUT_DIR")?).join("wine.csv"), table)?;
    println!("cargo::rerun-if-changed=src/build.rs");
    Ok(())
}
