//! LP and `.dec` files that a reader could misread in silence.

use crate::assert_near;
use crate::folder::{Folder, assert_says};

/// Its optimum is 21 at (3, 1.5), and 20 at (4, 0) in whole numbers.
const MODEL: &str = "Maximize\n profit: 5 tables + 4 chairs\nSubject To\n wood: 6 tables + 4 chairs <= 24\n \
                     glue: tables + 2 chairs <= 6\nBounds\n tables <= 9\n chairs <= 9\nEnd\n";

fn changed(changes: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    folder.write("a.lp", changes.iter().fold(MODEL.to_owned(), |text, (from, to)| text.replace(from, to)));
    folder
}

#[test]
fn every_spelling_of_a_model_has_its_optimum() {
    let cases: [(&[(&str, &str)], f64); 11] = [
        (&[(" glue", "\\* a comment\n glue"), ("Bounds", "\\* another *\\\nBounds")], 21.0),
        (&[("Subject To", "  subject \t to ")], 21.0),
        (&[("wood", "1"), ("glue", "2nd")], 21.0),
        (&[("wood", "glue")], 21.0),
        (&[(" glue:", "Lazy Constraints 3\n")], 21.0),
        (&[(" glue:", " 0 <= 7\n")], 21.0),
        (&[("End", "Binary\n gen tables chairs\nEnd")], 20.0),
        (&[("wood", "general"), ("End", " general\n tables chairs\nEnd")], 20.0),
        (&[("tables", "end"), ("End", "Generals\nend\nchairs\nEnd")], 20.0),
        (&[("tables", "bin"), (" profit", "profit"), ("End", "Generals\nbin\nchairs\nEnd")], 20.0),
        (&[("tables", "bound"), (" glue:", "")], 21.0),
    ];
    for (changes, optimum) in cases {
        println!("{changes:?}");
        assert_near(&changed(changes).json("run a.lp -m zero+bundle")["problem"]["objective"], optimum, 1e-8);
    }
}

#[test]
fn what_readers_disagree_on_is_refused_or_told() {
    changed(&[("End", "Scenario cold\nBounds\n chairs <= 1\nEnd")]).refuses("run a.lp", &["scenario", "line 9"]);
    changed(&[("End", "Binary\n tables\nInts\n chairs\nEnd")]).refuses("run a.lp", &["`Ints`", "line 11"]);
    changed(&[("24\n glue:", "20 + 4\n")]).refuses("run a.lp", &["line 4", "new line"]);
    changed(&[("tables", "Binaries"), (" profit", "profit"), ("End", "Generals\nBinaries\nchairs\nEnd")])
        .refuses("run a.lp", &["rename"]);
    assert_says(&changed(&[("tables + 2 chairs", "tables-chairs")]).run("run a.lp", 0).err, &["hyphen"]);
}

#[test]
fn a_dec_file_is_read_as_gcg_reads_it() {
    let folder = Folder::new();
    let model = "Minimize\n a + 2 b + 3 c + 4 d\nSubject To\n left: a + b >= 1\n right: c + d >= 1\n tie: a + c <= 1\n\
                 Bounds\n a <= 2\n b <= 2\n c <= 2\n d <= 2\nEnd\n";
    folder.write("a.lp", model);
    let whole = "NBLOCKS 2\nBLOCK 1\nleft\nBLOCK 2\nright\nMASTERCONSS\ntie\n";
    for text in [
        format!("Each block is a side\n{whole}STATICVARS\n"),
        format!("PRESOLVED 1\n{whole}"),
        whole.replace("NBLOCKS 2", "NBLOCKS 3"),
        "INCOMPLETE 1\nNBLOCKS 1\nBLOCK 1\nleft\nMASTERCONSS\ntie\n".into(),
        "INCOMPLETE 1\nNBLOCKS 2\nBLOCKVARS 1\na\nb\nBLOCKVARS 2\nc\nd\n".into(),
        "NBLOCKS 0\nMASTERCONSS\ntie\n".into(),
    ] {
        folder.write("a.dec", &text);
        let problem = &folder.json("run a.lp")["problem"];
        assert_eq!((&problem["agents"], &problem["names"]["rows"]), (&2.into(), &serde_json::json!(["tie"])), "{text}");
    }
    folder.write("a.lp", model.replace(" tie", " never: c + d <= 0.5\n tie"));
    folder.write("a.dec", "NBLOCKS 2\nBLOCK 0\nleft\nBLOCK 7\nright\nnever\n");
    folder.refuses("run a.lp", &["block 7", "empty"]);
}
