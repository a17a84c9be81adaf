//! A column has one format, and the pooled fit is the true one.

use crate::assert_near;
use crate::folder::{Folder, assert_says};

#[test]
fn dates_times_and_units_give_the_true_coefficients() {
    let folder = Folder::copy_of("faults/files");
    for file in [
        "dotted-month-first.csv",
        "dotted-month-first.csv --dates mdy",
        "two-digit-years.csv --century 1940",
        "before-1900.xlsx",
        "square-metres.xlsx",
        "clock.csv",
        "sparse.libsvm",
    ] {
        let ours = folder.json(&format!("run {file} -m zero+admm"));
        let coefficients = ours["problem"]["pooled_model"]["coefficients"].as_object().unwrap();
        let mut values: Vec<_> = coefficients.values().collect();
        values.sort_by(|a, b| a.as_f64().partial_cmp(&b.as_f64()).unwrap());
        assert_eq!(values.len(), 2, "{file}");
        assert_near(values[0], 2.0, 1e-4);
        assert_near(values[1], 3.0, 1e-4);
    }
    assert_says(&folder.run("run two-digit-years.csv", 0).err, &["1969 to 2068", "--century"]);
    folder.refuses("run dotted-month-first.csv --dates dmy", &["08.26.2022", "does not fit --dates"]);
}

#[test]
fn nearly_dependent_columns_get_the_true_fit_and_admm_no_ridge() {
    let folder = Folder::copy_of("faults/files");
    let ours = folder.json("run powers-of-year.csv -m zero+admm --max-iter 50");
    assert_near(&ours["problem"]["pooled_model"]["rmse"], 0.282_671, 1e-6);
    assert_near(&ours["runs"][0]["model"]["rmse"], 0.282_671, 1e-3);
    assert!(!ours["notes"].to_string().contains("added a ridge"));
    assert_says(
        &folder.run("run powers-of-year.csv -m zero+admm -m zero+adgd --max-iter 1", 0).err,
        &["added a ridge"],
    );
}
