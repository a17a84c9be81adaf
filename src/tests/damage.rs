//! Every reader is fed damaged copies of good input. It must refuse them as bad input, or give something that runs.

use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::lab::scene::Scene;
use crate::run::criterion::Absence;
use crate::run::plan::Plan;
use crate::run::record::{Settings, Status};
use crate::run::snapshot::Snapshot;

const TABLE: &[u8] = b"Flats\nid,area,sold,side,rent\n1,30.5,2024-01-05,north,\"1,200.5\"\n2,41,2024-02-11,south,900\n\
3,52.25,2024-02-20,north,1100\n4,NA,2024-03-01,south,950\n5,38,2024-03-09,north,870\n6,66,2024-04-17,south,1500\n\
7,45,2024-05-02,north,990\n8,58,2024-06-30,south,1300\n";
const PROBLEMS: [&[u8]; 4] = [
    include_bytes!("../../tests/formats/stated-1.toml"),
    include_bytes!("../../tests/reference/boundary.toml"),
    include_bytes!("../../presets/kink.toml"),
    include_bytes!("../../presets/dispatch-30.toml"),
];
const FORMULAS: [&[u8]; 2] = [
    b"[[agent]]\nvariables=['x','y']\ncost='x^2/2+exp(y-1)+abs(x-3)'\nlower=-2\nupper=[4,inf]\n[constraints]\na='1<=x+2*y<=3'",
    b"[[agent]]\nvariables='x'\ncost='-log(x)-sqrt(x)'\nlower=0.1\nupper=4\n[[agent]]\nlinear=2\nlower=0\nupper=1",
];
const MODELS: [&[u8]; 3] = [
    include_bytes!("../../presets/polygons.toml"),
    include_bytes!("../../presets/fisher.toml"),
    b"shared=['r']\n[data]\nd=[[1,2],[3,1]]\n[[agent]]\nfor='i in 1..2'\nvariables=['x[i,t] for t in 1..2','r']\nlower=0\n\
upper=4\ncost='sum((x[i,t]-d[i,t])^2 for t in 1..2)-r'\nconstraints=['x[i,1]+r<=3']\n[constraints]\n\
'h {t}'='x[1,t]+x[2,t]<=3 for t in 1..2'",
];
const LP: &[u8] =
    b"Maximize\n g: 3 x + 2 y + 4 z + w\nSubject To\n a: x + y <= 4\n b: z + 2 w <= 6.5\n c: 1 <= x + z <= 5\n\
Bounds\n x <= 3\n z <= 9\n -1 <= w <= 2\nGeneral\n z\nBinary\n y\nEnd\n";
const BLOCKS: &[u8] = b"PRESOLVED 0\nNBLOCKS 2\nBLOCK 1\na\nBLOCK 2\nb\nMASTERCONSS\nc\n";
const WORKBOOKS: [&[u8]; 2] =
    [include_bytes!("../../tests/faults/files/untidy.xls"), include_bytes!("../../tests/faults/files/untidy.ods")];
const SCENE: &[u8] = b"kind = 'scene'\nformat = 1\n[settings]\ntolerance = 1e-5\nwire = 'f16'\n[viewpoint]\nposition = 9\n\
focus = 1\n[[run]]\nmethod = 'jump+bb@4+lbfgs:memory=3'\nreached = 12\nslot = 2\n[problem]\nname = 'x'\ntext = '[random]'\n\
[problem.overrides]\nbound = 0.5\n";
const METHOD: &[u8] = b"fgor+step-decay:beta=0.25,walk=0.5,gamma=1e-2,stage=4@9+lbfgs:memory=3,precondition=false";

#[rustfmt::skip]
const SPLINTERS: &[&[u8]] = &[
    b"", b"\n", b"\r", b"\0", b"\xff", b"\xef\xbb\xbf", b"\"", b"'", b",", b";", b".", b" ", b"\t", b"-", b"+", b"=", b":",
    b"@", b"#", b"[", b"]", b"0", b"9", b"e9", b"e-29", b"e29", b"e308", b"nan", b"inf", b"99999999999999999999", "価".as_bytes(),
];

fn damaged(whole: impl Strategy<Value = Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let cut = prop_oneof![4 => 0..2usize, 1 => 0..60usize];
    (whole, prop::collection::vec((any::<Index>(), cut, select(SPLINTERS)), 1..4)).prop_map(|(mut bytes, blows)| {
        for (place, cut, splinter) in blows {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..(start + cut).min(bytes.len()), splinter.iter().copied());
        }
        bytes
    })
}

fn workbook() -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let created = rust_xlsxwriter::ExcelDateTime::from_ymd(2024, 1, 1).unwrap();
    workbook.set_properties(&rust_xlsxwriter::DocProperties::new().set_creation_datetime(&created));
    let sheet = workbook.add_worksheet().write_row(0, 0, ["area", "rent"]).unwrap();
    for row in 1..12 {
        _ = sheet.write_row(row, 0, [row * row % 7, row * 5 % 11]).unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

fn open(name: &str, bytes: &[u8]) -> Result<Scene> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    Scene::open(&folder.path().join(name), &Default::default(), &Budget::unlimited())
}

fn assert_refused_or_runs(opened: Result<Scene>) {
    let scene = match opened {
        Ok(scene) => scene,
        Err(error) => return assert!(matches!(error, Error::Input(_)), "{error:?}"),
    };
    let problem = &scene.loaded.problem;
    assert!(problem.optimum().is_finite() || matches!(problem.criterion.absence(), Some(Absence::StoodDown(_))));
    for plan in scene.plans() {
        let settings = Settings { max_iterations: Some(30), ..scene.settings };
        let Snapshot { record, status, .. } =
            crate::lab::finished::outcome(&scene.loaded, &plan, settings, &Budget::unlimited()).unwrap();
        assert!(!record.gap.is_nan() && (record.gap.is_finite() || status == Status::Diverged), "{plan}: {record:?}");
    }
}

#[test]
fn the_undamaged_inputs_open() {
    let files = [("a.csv", TABLE), ("a.xlsx", &workbook()), ("a.fgor", SCENE), ("a.lp", LP)];
    for (name, bytes) in files.into_iter().chain(PROBLEMS.iter().chain(&MODELS).map(|bytes| ("a.toml", *bytes))) {
        _ = open(name, bytes).unwrap();
    }
    str::from_utf8(METHOD).unwrap().parse::<Plan>().unwrap();
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn tables(bytes in damaged(Just(TABLE.to_vec()))) {
        assert_refused_or_runs(open("a.csv", &bytes));
    }

    #[test]
    fn workbooks(bytes in damaged(Just(workbook()))) {
        assert_refused_or_runs(open("a.xlsx", &bytes));
    }

    #[test]
    fn older_and_open_workbooks(bytes in damaged(select(&WORKBOOKS[..]).prop_map(<[u8]>::to_vec))) {
        assert_refused_or_runs(open("a.xls", &bytes));
    }

    #[test]
    fn problem_files(bytes in damaged(select(&PROBLEMS[..]).prop_map(<[u8]>::to_vec))) {
        assert_refused_or_runs(open("a.toml", &bytes));
    }

    #[test]
    fn formulas(bytes in damaged(select(&FORMULAS[..]).prop_map(<[u8]>::to_vec))) {
        assert_refused_or_runs(open("a.toml", &bytes));
    }

    #[test]
    fn programmes(bytes in damaged(Just(include_bytes!("../../tests/faults/programmes/mixed.qps").to_vec()))) {
        assert_refused_or_runs(open("a.qps", &bytes));
    }

    #[test]
    fn models(bytes in damaged(select(&MODELS[..]).prop_map(<[u8]>::to_vec))) {
        assert_refused_or_runs(open("a.toml", &bytes));
    }

    #[test]
    fn lp_files(bytes in damaged(Just(LP.to_vec()))) {
        assert_refused_or_runs(open("a.lp", &bytes));
    }

    #[test]
    fn blocks(bytes in damaged(Just(BLOCKS.to_vec()))) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("a.lp"), LP).unwrap();
        std::fs::write(folder.path().join("a.dec"), bytes).unwrap();
        assert_refused_or_runs(Scene::open(&folder.path().join("a.lp"), &Default::default(), &Budget::unlimited()));
    }

    #[test]
    fn sparse_tables(bytes in damaged(Just(b"1 1:2 3:1\n2 2:1.5\n4 1:1 2:3\n3 3:2\n0 1:-1\n5 2:2 3:4\n".to_vec()))) {
        assert_refused_or_runs(open("a.libsvm", &bytes));
    }

#[test]
    fn grids(bytes in damaged(Just(include_bytes!("../../tests/faults/programmes/triangle.m").to_vec()))) {
        assert_refused_or_runs(open("a.m", &bytes));
    }

    #[test]
    fn scenes(bytes in damaged(Just(SCENE.to_vec()))) {
        assert_refused_or_runs(open("a.fgor", &bytes));
    }

    #[test]
    fn methods(bytes in damaged(Just(METHOD.to_vec()))) {
        let with_plan = |plan| Ok(Scene::open(Path::new("scalar-3"), &Default::default(), &Budget::unlimited())?.with_plans(vec![plan]));
        assert_refused_or_runs(String::from_utf8_lossy(&bytes).parse::<Plan>().and_then(with_plan));
    }
}
