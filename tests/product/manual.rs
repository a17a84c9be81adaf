//! The manual's commands and examples work as they are printed.

use std::path::Path;

use crate::folder::{Folder, PROGRAM, assert_says};

/// Commands with these words need a file of the reader's own, or another machine.
const NOT_AT_HAND: [&str; 8] =
    ["model.lp", "farmer.mps", "pglib_", "houses.csv", "mine.py", "--invite", "--spawn", "estate"];

fn pages() -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let paths =
        root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path()).chain([root.join("README.md")]);
    paths.map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

/// With no terminal, a command that opens the dashboard prints what `fgor run` would. A lesson is exported instead.
fn run(folder: &Folder, line: &str) -> String {
    let name = line.split_whitespace().nth(1).unwrap_or_default();
    let is_a_lesson = folder.json("list")["lessons"].as_array().unwrap().iter().any(|lesson| lesson["name"] == name);
    let line = if is_a_lesson { format!("fgor export {name} --out lesson.html --force") } else { line.into() };
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &format!("fgor() {{ \"$0\" \"$@\"; }}\n{line}"), PROGRAM]);
    let output = shell.current_dir(folder.path("")).envs(folder.environment()).output().unwrap();
    assert!(output.status.success(), "{line}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn squeezed(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[test]
fn every_command_runs_and_prints_what_the_page_shows() {
    let (has_python, mut count) = (std::process::Command::new("python3").arg("-V").output().is_ok(), 0);
    for page in pages() {
        let (folder, mut printed) = (Folder::new(), String::new());
        let pieces: Vec<&str> = page.split("```").collect();
        for pair in pieces.chunks_exact(2) {
            let (prose, (language, block)) = (pair[0], pair[1].split_once('\n').unwrap());
            if let Some((_, rest)) = prose.rsplit_once("Save this").filter(|_| language != "sh") {
                let name = rest.split('`').nth(1).unwrap();
                folder.write(name, block);
                printed = if name.ends_with(".toml") { folder.output(&format!("run {name}")) } else { printed };
            }
            let commands =
                block.lines().filter_map(|line| if language == "sh" { Some(line) } else { line.strip_prefix("$ ") });
            for line in
                commands.filter(|line| line.starts_with("fgor ") && !NOT_AT_HAND.iter().any(|word| line.contains(word)))
            {
                if has_python || !line.contains("python3") {
                    (printed, count) = (run(&folder, line), count + 1);
                }
            }
            if language == "text"
                && (block.starts_with("$ ") || prose.contains("says why") || prose.contains("to the output"))
            {
                for line in block.lines().filter(|line| !line.starts_with(['$', '…'])) {
                    assert_says(&squeezed(&printed), &[&squeezed(line)]);
                }
            }
        }
    }
    assert!(count >= 20, "{count}");
}

#[test]
fn every_link_leads_to_a_file() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    for page in pages() {
        for link in page.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(
                link.starts_with("http") || root.join(link).exists() || root.join("docs").join(link).exists(),
                "{link}"
            );
        }
    }
}
