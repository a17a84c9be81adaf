//! Ordinary files that are easy to misread.

use std::process::Stdio;

use serde_json::Value;

use crate::folder::Folder;
use crate::{assert_near, assert_says};

fn folder() -> Folder {
    Folder::copy_of("faults/files")
}

fn read(arguments: &str) -> Value {
    folder().json(&format!("run {arguments} --max-iter 0"))
}

/// The target is (3·area + 10·rooms)/`divisor`, and no row was lost on the way. Returns the notes.
#[track_caller]
fn assert_flats(arguments: &str, divisor: f64) -> String {
    let ours = read(arguments);
    let coefficients = ours["problem"]["pooled_model"]["coefficients"].as_object().unwrap();
    let values: Vec<&Value> = coefficients.values().collect();
    assert_eq!(values.len(), 2, "{arguments}: {coefficients:?}");
    assert_near(values[0], 3.0 / divisor, 1e-9);
    assert_near(values[1], 10.0 / divisor, 1e-9);
    folder().refuses(&format!("run {arguments} --train-rows 25"), &["only 24 usable rows"]);
    ours["notes"].to_string()
}

#[test]
fn valid_text_is_read_as_it_stands() {
    for file in ["currency-1252.csv", "quoted-lines.csv", "padded-quote.csv", "angle-header.csv"] {
        assert_flats(file, 1.0);
    }
    assert_flats("utf16-big-endian.csv --encoding utf-16", 1.0);
    assert_says(&assert_flats("remarks-last.csv", 1.0), &["the target is `price`", "--target"]);
}

#[test]
fn a_workbook_means_what_the_user_sees() {
    assert_flats("hours.xlsx", 300.0);
    assert_flats("merged.xlsx", 1.0);
    assert_says(&assert_flats("hidden-column.xlsx", 1.0), &["`helper`: it is a hidden column"]);
    assert_says(&assert_flats("hidden-rows.xlsx", 1.0), &["hidden in 3 rows", "--hidden keep"]);
    folder().refuses("run hidden-rows.xlsx --hidden keep --train-rows 28", &["only 27 usable rows"]);
    assert_eq!(read("hidden-column.xlsx --hidden keep")["problem"]["pooled_model"]["target"], "price");
    folder().refuses("run unsaved-formulas.xlsx", &["`price`", "no saved values", "recalculate"]);
    for file in ["untidy.xls", "untidy.ods"] {
        assert_says(&assert_flats(file, 300.0), &["hidden in 1 row", "`helper`: it is a hidden column"]);
    }
}

#[test]
fn formulas_that_a_library_filled_with_zeros_are_unsaved_too() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet().write_row(0, 0, ["a", "b", "c"]).unwrap();
    for row in 1..9 {
        sheet.write_row(row, 0, [row * row, row % 3]).unwrap().write_formula(row, 2, "=1+1").unwrap();
    }
    let folder = Folder::new();
    folder.write("made.xlsx", workbook.save_to_buffer().unwrap());
    folder.refuses("run made.xlsx", &["`c`", "no saved values"]);
    folder.output("run made.xlsx --ignore c");
}

#[test]
fn a_header_never_shifts_in_silence() {
    let folder = folder();
    folder.refuses("run header-one-word-over.txt --header 1 --target out", &["3 names", "2 cells"]);
    folder.write("long.csv", "a,b,notes\n1,2\n2,5\n3,5\n4,9\n");
    assert_says(&folder.run("run long.csv", 0).err, &["3 names", "2 cells"]);
    folder.write("short.csv", "a,b\n7,1,2\n3,2,5\n9,3,5\n1,4,9\n");
    folder.refuses("run short.csv", &["3 cells", "2 columns"]);
}

#[test]
fn each_guess_names_the_option_that_overrules_it() {
    assert_says(&read("na-category.csv --agents 2")["notes"].to_string(), &["left out 5 of 12", "--missing"]);
    let kept = &read("na-category.csv --agents 2 --missing ''")["problem"]["pooled_model"]["coefficients"];
    assert_near(&kept["size"], 1.98358, 1e-5);
    assert_near(&kept["fireplace=NA"], -30.171, 1e-3);
    assert_near(&kept["fireplace=TA"], -19.726, 1e-3);

    let folder = Folder::new();
    folder.write("mine.csv", "id,x,y\n1,1,2\n2,2,3\n3,3,7\n4,5,8\n5,9,9\n6,20,29\n7,-999,4\n");
    let notes = |options: &str| folder.run(&format!("run mine.csv --agents 2 {options}"), 0).err;
    assert_says(&notes("--missing -999"), &["--keep", "--totals keep", "left out 1 of 6 rows"]);
    let overruled = notes("--keep id --totals keep");
    assert!(!overruled.contains("left out") && !overruled.contains("skipped"), "{overruled}");
}

#[test]
fn a_row_with_empty_cells_is_called_that() {
    let notes = read("empty-row-called-remark.csv")["notes"].to_string();
    assert!(notes.contains("with an empty or NA cell") && !notes.contains("remark"), "{notes}");
}

#[test]
fn an_error_in_text_of_a_guessed_encoding_names_the_option() {
    let folder = Folder::new();
    folder.write("mine.csv", b"gr\xf6\xdfe,preis\n1,2\n2,5\n3,5\n");
    folder.refuses("run mine.csv --target weite", &["--encoding"]);
}

#[test]
fn standard_input_is_read_like_a_file() {
    let folder = folder();
    folder.write("mine.toml", "[random]\nseed = 4");
    for file in ["remarks-last.csv", "merged.xlsx", "mine.toml"] {
        let source = std::fs::File::open(folder.path(file)).unwrap();
        let piped = folder.command("run - --format csv").stdin(Stdio::from(source)).output().unwrap();
        assert_eq!(String::from_utf8(piped.stdout).unwrap(), folder.output(&format!("run {file} --format csv")));
    }
}
