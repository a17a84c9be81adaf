//! Tables of our own making, tidy and untidy.

use serde_json::Value;

use crate::folder::Folder;
use crate::{assert_near, assert_says, resavings};

const ROWS: usize = 48;
const RUN: &str = "run --agents 3 --bound 5 -m zero+lbfgs --tol 1e-13";

/// price = 1500 + 20·area − 4·age, plus `noise` times something unrelated.
fn houses(noise: f64) -> String {
    let row = |index: usize| {
        let (area, age) = (30.0 + (index * 37 % 101) as f64 / 4.0, (index * 11 % 29) as f64);
        format!("{area},{age},{}\n", 1500.0 + 20.0 * area - 4.0 * age + noise * (index * 7 % 13) as f64)
    };
    format!("floor area,age,price\n{}", (0..ROWS).map(row).collect::<String>())
}

fn with_first_column(table: &str, name: &str, cell: impl Fn(usize) -> String) -> String {
    let cells = [name.to_owned()].into_iter().chain((0..).map(cell));
    cells.zip(table.lines()).map(|(cell, line)| format!("{cell},{line}\n")).collect()
}

fn folder_with(table: &str) -> Folder {
    let folder = Folder::new();
    folder.write("houses.csv", table);
    folder
}

#[track_caller]
fn fit(table: &str, options: &str) -> Value {
    folder_with(table).json(&format!("{RUN} houses.csv {options}"))
}

fn optimum(table: &str, options: &str) -> f64 {
    fit(table, options)["problem"]["optimum"].as_f64().unwrap()
}

#[test]
fn the_model_is_in_the_units_of_the_data() {
    let run = &fit(&houses(0.0), "--train-rows 36")["runs"][0];
    assert_near(&run["model"]["intercept"], 1500.0, 1e-3);
    assert_near(&run["model"]["coefficients"]["floor area"], 20.0, 1e-4);
    assert_near(&run["model"]["coefficients"]["age"], -4.0, 1e-4);
    assert_near(&run["test_rmse"], 0.0, 1e-3);
}

#[test]
fn every_resaving_gives_the_same_problem() {
    let (folder, clean) = (Folder::new(), houses(2.5));
    let expected = optimum(&clean, "");
    for resaving in resavings::of(&clean) {
        folder.write(resaving.name, &resaving.bytes);
        let ours = folder.json(&format!("{RUN} {}", resaving.name));
        assert_eq!(ours["problem"]["optimum"], expected, "{}", resaving.name);
    }
}

#[test]
fn a_column_is_found_in_any_case_or_by_its_number() {
    for target in ["'Floor Area'", "FLOOR_AREA", "1"] {
        assert_eq!(fit(&houses(2.5), &format!("--target {target}"))["runs"][0]["model"]["target"], "floor area");
    }
    folder_with(&houses(2.5))
        .refuses("run houses.csv --target prise", &["houses.csv", "`prise`", "nearest is `price`"]);
}

#[test]
fn columns_that_say_nothing_are_left_out_with_a_note() {
    let clean = houses(2.5);
    type CellOfRow = fn(usize) -> String;
    let cases: [(&str, CellOfRow, &str); 5] = [
        ("No", |row| (row + 1).to_string(), "`No`: it only numbers the rows"),
        ("id", |row| (7000 + 3 * row).to_string(), "`id`: it only numbers the rows"),
        ("", |row| row.to_string(), "it only numbers the rows"),
        ("year", |_| "2024".into(), "`year`: it is constant"),
        ("street", |row| format!("Lane {row}"), "`street`: it is text"),
    ];
    for (name, cell, note) in cases {
        let folder = folder_with(&with_first_column(&clean, name, cell));
        assert_says(&folder.run(&format!("{RUN} houses.csv"), 0).err, &[note]);
        assert_eq!(folder.json(&format!("{RUN} houses.csv"))["problem"]["optimum"], optimum(&clean, ""));
    }
}

#[test]
fn incomplete_rows_are_left_out_and_counted() {
    let ours = fit(&(houses(2.5) + "50,NA,2000\n,3,2100\n51,4,\n"), "");
    assert_eq!(ours["problem"]["optimum"], optimum(&houses(2.5), ""));
    assert_says(&ours["notes"].to_string(), &["left out 3 of 51 rows"]);
}

#[test]
fn totals_averages_and_footnotes_are_skipped_with_a_note() {
    let clean = houses(2.5);
    let (header, rows) = (clean.lines().next().unwrap(), clean.lines().skip(1).collect::<Vec<_>>());
    let summary = |rows: &[&str], over: usize| {
        let sum =
            |column| rows.iter().map(|row| row.split(',').nth(column).unwrap().parse::<f64>().unwrap()).sum::<f64>();
        [0, 1, 2].map(|column| format!("{:.2}", sum(column) / over as f64)).join(",") + "\n"
    };
    let blocks: String = rows.chunks(16).map(|block| format!("{}\n{}", block.join("\n"), summary(block, 1))).collect();
    let cases = [
        (clean.clone() + &summary(&rows, 1), "skipped 1 row"),
        (clean.clone() + &summary(&rows, ROWS) + &summary(&rows, 1), "skipped 2 rows"),
        (format!("{header}\n{blocks}{}", summary(&rows, 1)), "skipped 4 rows"),
        (clean.clone() + "\nSource: land registry, 2024\n", "`Source: land registry`"),
    ];
    for (table, note) in cases {
        let ours = fit(&table, "");
        assert_eq!(ours["problem"]["optimum"], optimum(&clean, ""));
        assert_says(&ours["notes"].to_string(), &[note]);
    }
}

#[test]
fn a_category_becomes_indicators_and_a_date_a_number() {
    let clean = houses(2.5);
    let with = |name, cell: &dyn Fn(usize) -> String| optimum(&with_first_column(&clean, name, cell), "");
    let sides = with("side", &|row| ["north", "south"][row % 2].into());
    assert_eq!(sides, with("south", &|row| (row % 2).to_string()));
    let dates = with("sold", &|row| format!("2024-03-{:02}", 1 + row * 5 % 31));
    assert!((dates - with("day", &|row| (row * 5 % 31).to_string())).abs() < 1e-12);
}

#[test]
fn a_category_that_one_agent_never_sees_gets_a_ridge_unless_the_user_set_one() {
    let side = |row: usize| if row < 16 && row.is_multiple_of(2) { "south" } else { "north" }.to_owned();
    let table = with_first_column(&houses(2.5), "side", side);
    let ours = fit(&table, "");
    assert_says(&ours["notes"].to_string(), &["ridge of 0.001", "agent 2"]);
    assert_eq!(ours["problem"]["optimum"], optimum(&table, "--ridge 0.001"));
    assert_says(&fit(&table, "--ridge 0")["notes"].to_string(), &["not strictly convex", "admm"]);
}

#[test]
fn what_is_ambiguous_names_the_option_that_settles_it() {
    let clean = houses(2.5);
    let amounts: String = (0..ROWS).map(|row| format!("\"1,{:03}\",{}\n", row * 7, row % 7)).collect();
    let amounts = format!("tax,price\n{amounts}");
    folder_with(&amounts).refuses("run houses.csv", &["row 2", "`tax`", "--decimal"]);
    let slope = |mark| fit(&amounts, mark)["runs"][0]["model"]["coefficients"]["tax"].as_f64().unwrap();
    assert!((slope("--decimal comma") / slope("--decimal point") - 1000.0).abs() < 0.1);

    let dated = with_first_column(&clean, "sold", |row| format!("{:02}/{:02}/2024", 1 + row % 12, 1 + row % 5));
    folder_with(&dated).refuses("run houses.csv", &["`sold`", "--dates"]);
    assert_ne!(optimum(&dated, "--dates dmy"), optimum(&dated, "--dates mdy"));
}

#[test]
fn a_damaged_table_is_refused_with_its_place_and_cause() {
    let cases: [(&str, &[&str]); 5] = [
        ("50,old,2000\n", &["row 50", "`age`", "`old`"]),
        ("50,3\n", &["row 50", "2 cells"]),
        ("50,3,2000,7\n", &["row 50", "4 cells"]),
        ("50,\"3,2000\n51,3,2000\n", &["row 50", "quote"]),
        ("50,3,1e200\n", &["row 50", "limit"]),
    ];
    for (last, phrases) in cases {
        folder_with(&(houses(2.5) + last)).refuses("run houses.csv", phrases);
    }
    folder_with("").refuses("run houses.csv", &["houses.csv", "empty"]);
    folder_with("a\0b\0\0\0c,d\n1,2").refuses("run houses.csv", &["not text"]);
}

#[test]
fn a_table_past_the_limit_is_refused_unread() {
    let folder = folder_with(&houses(2.5));
    std::fs::File::options().write(true).open(folder.path("houses.csv")).unwrap().set_len(3 << 30).unwrap();
    folder.refuses("run houses.csv", &["limit of 2,048 MiB"]);
}

#[test]
fn a_column_name_stays_text() {
    let folder = folder_with(&houses(2.5).replace("age", "=a\u{1b}[2Jge"));
    let printed = folder.output("run houses.csv");
    assert!(printed.contains("=a\u{fffd}[2Jge") && !printed.contains('\u{1b}'), "{printed}");
}
