//! The commands, their output and their exit status.

use std::io::Read;
use std::process::Stdio;

use crate::assert_says;
use crate::folder::{Folder, rows};

#[test]
fn each_row_of_a_sweep_equals_its_own_run() {
    let folder = Folder::new();
    let swept = rows(&folder.output("sweep quad-4x10 -m zero+const --vary gamma=0.01..10 --format csv"));
    assert_eq!(swept.len(), 25);
    assert!(swept.iter().any(|row| row["status"] == "converged") && swept[24]["status"] != "converged");
    for row in swept {
        assert_eq!(rows(&folder.output(&format!("run quad-4x10 -m {} --format csv", row["method"]))), [row]);
    }
}

#[test]
fn a_printed_method_repeats_its_run() {
    let (folder, mut methods) = (Folder::new(), String::from("-m fgor+const@30+adgd"));
    let list = folder.json("list");
    for (start, rule) in list["starts"].as_array().unwrap().iter().cycle().zip(list["rules"].as_array().unwrap()) {
        methods += &format!(" -m {}+{}", start["name"], rule["name"]);
    }
    let first = folder.json(&format!("run quad-4x3 {methods}"));
    let spelled: String =
        first["runs"].as_array().unwrap().iter().map(|run| format!(" -m {}", run["method"])).collect();
    assert_eq!(folder.json(&format!("run quad-4x3 {spelled}")), first);
}

#[test]
fn a_wrong_call_names_its_cause() {
    let folder = Folder::new();
    let cases: [(&str, &[&str]); 12] = [
        ("run qaud-4x3", &["nearest is `quad-4x3`"]),
        ("run gone.csv", &["gone.csv", "no such file"]),
        ("run quad-4x3 -m fgor+adgf", &["nearest is `adgd`"]),
        ("run quad-4x3 -m fgor+const:gama=1", &["nearest is `gamma`"]),
        ("run quad-4x3 -m fgor+geometric:q=2", &["q must be", "at most 1"]),
        ("run quad-4x3 --plot a.png", &["--plot", "ends in .svg"]),
        ("paper --plot a.png", &["--plot", "ends in .svg"]),
        ("run quad-4x3 --tol -1", &["--tol"]),
        ("run quad-4x3 --bound nan", &["bound must be"]),
        ("run kink --agents 3", &["--agents does not apply"]),
        ("sweep quad-4x3 -m zero+const --vary gamma=1", &["LOW..HIGH"]),
        ("show nothing", &["unknown preset"]),
    ];
    for (arguments, phrases) in cases {
        folder.refuses(arguments, phrases);
    }
}

#[test]
fn a_run_that_fails_is_still_a_result() {
    let ours = Folder::new().json("run quad-4x3 -m zero+const:gamma=1e100 -m zero+const:gamma=1e-9 --max-iter 50");
    assert_eq!([&ours["runs"][0]["status"], &ours["runs"][1]["status"]], ["diverged", "iteration-limit"]);
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let folder = Folder::new();
    let mut command = folder.command("run quad-4x3 --tol 0 --max-iter 1000000000000 --trace -");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

#[test]
fn no_file_is_replaced_unasked() {
    let folder = Folder::new();
    folder.write("trace.csv", "precious");
    folder.refuses("run quad-4x3 --trace trace.csv", &["trace.csv exists", "--force"]);
    assert_eq!(folder.read("trace.csv"), "precious");
    folder.output("run quad-4x3 --trace trace.csv --force");
    assert!(
        folder.read("trace.csv").starts_with(
            "method,k,phase,in_region,flags,step,dual_value,gap,residual,bits,answer_error,bound,feasible\n"
        )
    );
    assert_says(&folder.run("run quad-4x3 --trace gone/trace.csv", 1).err, &["cannot write", "folder does not exist"]);
}

#[test]
fn a_title_stays_text_in_a_figure() {
    let (folder, title) = (Folder::new(), "<script>a & b</script>");
    folder.write("mine.toml", format!("title = \"{title}\\u0007\"\n[random]"));
    folder.output("run mine.toml --plot figure.svg");
    let text = folder.read("figure.svg");
    let figure = roxmltree::Document::parse(&text).unwrap();
    assert!(figure.descendants().all(|node| !node.has_tag_name("script")));
    assert!(figure.descendants().any(|node| node.text().is_some_and(|text| text.contains(title))));
}

#[test]
fn the_paper_runs_on_the_wine_without_its_own_data_and_says_so() {
    let folder = Folder::new();
    let printed = folder.run("paper --max-iter 200 --plot figures.svg", 0);
    assert_says(&(printed.out + &printed.err), &["wine", "quad-4x10", "sphere+adgd", "zero+lbfgs", "k* 115"]);
    assert!(roxmltree::Document::parse(&folder.read("figures.svg")).is_ok());
}

#[test]
fn every_symbol_of_the_list_and_the_presets_has_an_ascii_spelling() {
    let folder = Folder::new();
    let listed = folder.json("list");
    let shows = listed["presets"].as_array().unwrap().iter().map(|preset| format!("show {}", preset["name"]));
    for command in shows.chain(["list".into()]) {
        let text = folder.output(&format!("{command} --ascii"));
        assert!(text.is_ascii() && !text.contains('?'), "{text}");
    }
}

#[test]
fn the_program_describes_itself() {
    let folder = Folder::new();
    assert_says(&folder.output("--version"), &[env!("CARGO_PKG_VERSION")]);
    assert_says(&folder.output("-h"), &["Examples:", "--target", "-m fgor+adgd", "tune"]);
    assert_says(&folder.output("--help"), &["--target", "tune", "completions"]);
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_says(&folder.output(&format!("completions {shell}")), &["sweep", "max-iter"]);
    }
}

#[test]
fn the_short_help_fits_one_screen() {
    let help = Folder::new().output("-h");
    assert!(help.lines().count() < 24 && help.lines().all(|line| line.len() <= 80), "{help}");
    assert_says(&Folder::new().output("--help"), &["--delimiter", "completions"]);
}

#[test]
fn runs_share_a_time_limit() {
    let ours = Folder::new().json(
        "run quad-4x10 -m zero+const -m zero+adgd -m zero+sqrt --tol 0 --max-iter 1000000000000 --time-limit 1.5",
    );
    assert!(ours["runs"].as_array().unwrap().iter().all(|run| run["status"] == "time-limit" && run["iterations"] != 0));
}
