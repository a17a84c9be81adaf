//! Files written for a release open, whole, in every later one. The fixtures are never edited; a new format adds its own.

use crate::folder::Folder;
use crate::{assert_near, assert_says};

#[test]
fn problem_files_of_format_1_open() {
    let folder = Folder::copy_of("formats");
    for (name, optimum) in
        [("stated-1.toml", 3.4375), ("random-1.toml", -11.9495882805), ("regression-1.toml", 0.1141726158)]
    {
        let ours = folder.json(&format!("run {name}"));
        assert_near(&ours["problem"]["optimum"], optimum, 1e-9);
        assert_near(&ours["runs"][0]["dual_value"], optimum, 1e-5);
    }
}

#[test]
fn problem_files_and_scenes_of_format_2_open() {
    let folder = Folder::copy_of("formats");
    // x = 2 and y = 1
    assert_near(&folder.json("run stated-2.toml")["runs"][1]["dual_value"], 10.0, 1e-6);
    assert_near(&folder.json("run regression-2.toml")["problem"]["optimum"], 0.1141726158, 1e-9);
    let scene = folder.json("run scene-2.fgor");
    assert_near(&scene["problem"]["optimum"], 12.0, 1e-8);
    assert_eq!(scene["settings"]["accuracy"], 1e-4);
}

#[test]
fn problem_files_and_scenes_of_format_3_open() {
    let folder = Folder::copy_of("formats");
    // From CVXPY.
    let optimum = -2_050.0 / 9.0;
    assert_near(&folder.json("run stated-3.toml")["problem"]["objective"], optimum, 1e-6);
    // The scene holds the data that it read.
    std::fs::remove_file(folder.path("demand.csv")).unwrap();
    let scene = folder.json("run scene-3.fgor");
    assert_near(&scene["problem"]["objective"], optimum, 1e-6);
    assert_says(scene["runs"][1]["method"].as_str().unwrap(), &["zero+bundle"]);
}

#[test]
fn a_scene_of_format_1_opens() {
    let ours = Folder::copy_of("formats").json("run scene-1.fgor");
    assert_near(&ours["problem"]["optimum"], 0.0720675455, 1e-9);
    assert_eq!(ours["settings"]["tolerance"], 1e-4);
    assert_eq!(ours["settings"]["wire"], "f32");
    assert_eq!(ours["settings"]["accuracy"], 0.0);
    assert_says(ours["runs"][1]["method"].as_str().unwrap(), &["fgor+const", "@25+adgd"]);
    assert!(!ours["notes"].to_string().contains("has changed"));
}

#[test]
fn a_scene_says_when_its_data_has_changed_or_gone() {
    let folder = Folder::copy_of("formats");
    folder.write("flats.csv", folder.read("flats.csv") + "99,50,2,900\n");
    assert_says(&folder.run("run scene-1.fgor", 0).err, &["flats.csv has changed"]);
    std::fs::remove_file(folder.path("flats.csv")).unwrap();
    folder.refuses("run scene-1.fgor", &["flats.csv is gone", "--data"]);
}

#[test]
fn a_newer_scene_is_refused_as_newer() {
    let folder = Folder::copy_of("formats");
    folder.write("next.fgor", folder.read("scene-1.fgor").replacen("format = 1", "format = 99\nnovelty = 1", 1));
    folder.refuses("run next.fgor", &["format 99 is newer"]);
}

#[test]
fn a_scene_of_format_4_keeps_its_prices() {
    let runs = &Folder::copy_of("formats").json("run scene-4.fgor --max-iter 0")["runs"];
    assert_eq!(runs[0]["prices"], serde_json::json!([1.0, 2.0, 1.0]));
    assert_eq!(runs[1]["prices"], serde_json::json!([1.1, 2.0, 1.0]));
}

#[test]
fn a_scene_of_format_5_keeps_its_quantity_its_labels_and_its_title() {
    let folder = Folder::copy_of("formats");
    folder.output("run scene-5.fgor --plot figure.svg");
    let figure = std::fs::read_to_string(folder.path("figure.svg")).unwrap();
    for words in ["Two ways", "Square", "Cuts", "prices"] {
        assert!(figure.contains(words), "{words}");
    }
}
