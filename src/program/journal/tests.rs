use serde_json::json;

use super::*;

fn header() -> Header {
    Header::read(json!({"format": 1, "equal": [6]}).as_object().unwrap().clone()).unwrap()
}

fn reply(cost: f64) -> Answers {
    header().answers(json!({"answers": [{"cost": cost, "usage": [0.1]}]}).as_object().unwrap(), 1, 0, None).unwrap()
}

fn open(path: &Path, command: &str) -> Result<Chapter> {
    Journal::open(path, u64::MAX)?.chapter(command, &header())
}

fn costs(chapter: &Chapter) -> Vec<f64> {
    (0..5).filter_map(|price| Some(chapter.recall(&[f64::from(price)])?.each[0].cost)).collect()
}

#[test]
fn a_journal_cut_at_any_byte_keeps_its_whole_records_and_takes_more() {
    let folder = tempfile::tempdir().unwrap();
    let whole = folder.path().join("whole");
    let written = [0.1, 1.0 / 3.0, -2e-300];
    let chapter = open(&whole, "mine.py").unwrap();
    for (price, cost) in written.into_iter().enumerate() {
        chapter.append(&[price as f64], &reply(cost));
    }
    let bytes = std::fs::read(&whole).unwrap();
    for length in 0..=bytes.len() {
        let [cut, again] = ["cut", "again"].map(|name| folder.path().join(format!("{name}{length}")));
        std::fs::write(&cut, &bytes[..length]).unwrap();
        let records = bytes[..length].iter().filter(|byte| **byte == b'\n').count().saturating_sub(2);
        let chapter = open(&cut, "mine.py").unwrap();
        assert_eq!(costs(&chapter), written[..records], "{length}");
        chapter.append(&[4.0], &reply(7.0));
        std::fs::copy(&cut, &again).unwrap();
        assert_eq!(costs(&open(&again, "mine.py").unwrap()), [&written[..records], &[7.0]].concat(), "{length}");
    }
}

#[test]
fn a_damaged_record_is_not_believed() {
    let folder = tempfile::tempdir().unwrap();
    let [path, damaged] = ["a", "b"].map(|name| folder.path().join(name));
    let chapter = open(&path, "mine.py").unwrap();
    chapter.append(&[0.0], &reply(1.25));
    chapter.append(&[1.0], &reply(2.5));
    std::fs::write(&damaged, std::fs::read_to_string(&path).unwrap().replace(":1.25", ":1.75")).unwrap();
    assert_eq!(costs(&open(&damaged, "mine.py").unwrap()), [2.5]);
}

#[test]
fn instances_of_one_program_share_a_journal_and_keep_their_own_replies() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("calls");
    let first = open(&path, "python3 tour.py a.tsp").unwrap();
    first.append(&[0.0], &reply(1.0));
    assert!(costs(&open(&path, "python3 tour.py b.tsp").unwrap()).is_empty());
    assert!(open(&path, "python3 lots.py").unwrap_err().to_string().contains("another program"));
}
