//! What each preset has printed in a release, it prints in every later one.

use serde_json::Value;

use crate::assert_near;
use crate::folder::Folder;

#[test]
fn each_preset_keeps_its_fields_its_statuses_and_its_constants() {
    let released: Value = serde_json::from_str(include_str!("../reference/presets.json")).unwrap();
    let list = |value: &Value| value.as_array().unwrap().clone();
    for (name, kept) in released["presets"].as_object().unwrap() {
        let ours = Folder::new().json(&format!("run {name}"));
        for field in [list(&released["fields"]), list(&kept["fields"])].concat() {
            assert!(ours.pointer(field.as_str().unwrap()).is_some(), "{name} has lost {field}");
        }
        for (constant, value) in kept["constants"].as_object().unwrap() {
            let own = &ours["problem"][constant];
            assert_eq!(own.is_null(), value.is_null(), "{name}: {constant} is {own}, and was {value}");
            if let Some(value) = value.as_f64() {
                assert_near(own, value, 1e-7 * value.abs() + 1e-12);
            }
        }
        let in_brief = |run: &Value| {
            let method = run["method"].as_str().unwrap().split(':').next();
            serde_json::json!([method, run["status"], run["fgor_iterations"]])
        };
        assert_eq!(Vec::from_iter(list(&ours["runs"]).iter().map(in_brief)), list(&kept["runs"]), "{name}");
    }
}

#[test]
fn a_strictly_convex_quadratic_with_any_convex_term_has_its_lipschitz_constant() {
    let folder = Folder::new();
    let agent = "[[agent]]\nvariables = ['x']\ncost = '2*x^2 + exp(x) + abs(x - 1)'";
    folder.write("bowl.toml", format!("bound = 3\n{agent}\n[constraints]\nrow = '3*x = 1'"));
    assert_near(&folder.json("run bowl.toml")["problem"]["lipschitz"], 9.0 / 4.0, 1e-12);
    assert!(!folder.run("run kink", 0).err.contains("no finite L"));
}
