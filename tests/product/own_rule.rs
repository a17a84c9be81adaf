//! A typed stepsize, and a link that loses and delays messages.

use crate::folder::{Folder, assert_says};

/// Every column but the method's name.
fn trace(method: &str) -> Vec<crate::folder::Row> {
    let mut rows =
        crate::folder::rows(&Folder::new().output(&format!("run quad-4x10 -m '{method}' --max-iter 150 --trace -")));
    for row in &mut rows {
        row.remove("method");
    }
    rows
}

#[test]
fn a_typed_rule_has_the_bits_of_the_built_in_one() {
    for (typed, built_in) in [
        ("step(a/k):a=9", "harmonic:gamma=9"),
        ("step(a/sqrt(k)):a=3,bits=6", "sqrt:gamma=3,bits=6"),
        ("step((p_star - g)/s^2):precondition=true", "polyak:precondition=true"),
        ("step((p_star - g)/s^2)", "polyak"),
        ("const@30+step(a*0.5^floor((k-1)/7))", "const@30+step-decay:gamma=1,factor=0.5,stage=7"),
    ] {
        assert_eq!(trace(&format!("fgor+{typed}")), trace(&format!("fgor+{built_in}")), "{typed}");
    }
}

#[test]
fn the_last_step_serves_where_the_formula_has_no_value() {
    let (ours, constant) = (trace("zero+step(dlds/ds^2)"), trace("zero+const"));
    assert_eq!(ours[0]["step"], constant[0]["step"]);
    assert!(2 * ours.len() < constant.len());
}

#[test]
fn a_slip_in_a_step_gets_a_caret() {
    let folder = Folder::new();
    folder.refuses("run quad-4x3 -m 'zero+step(a/*k)'", &["| a/*k", "|   ^"]);
    folder.refuses("run quad-4x3 -m 'zero+step(beta/k)'", &["another name"]);
    assert_says(
        &folder.output("sweep assignment -m 'zero+step(a/(k*s))' --vary a=0.1..100 --points 4 --max-iter 9"),
        &["10"],
    );
}

#[test]
fn a_good_link_changes_no_bit_and_a_seed_repeats_a_bad_one() {
    assert_eq!(trace("fgor+adgd:loss=0,delay=0"), trace("fgor+adgd"));
    assert_eq!(trace("zero+admm:loss=0,delay=0"), trace("zero+admm"));
    assert_eq!(trace("fgor+const:loss=0.3,link_seed=4"), trace("fgor+const:loss=0.3,link_seed=4"));
    assert_ne!(trace("fgor+const:loss=0.3,link_seed=4"), trace("fgor+const:loss=0.3,link_seed=5"));
    let folder = Folder::new();
    assert_eq!(folder.json("run quad-4x10 -m fgor+const:delay=3")["runs"][0]["fgor_iterations"], 21 + 3);
    assert!(!folder.output("run quad-4x10 -m fgor+adgd").contains("link_seed"));
    folder.refuses("run quad-4x3 -m zero+admm:loss=0.1", &["takes no loss, since"]);
    folder.refuses("run quad-4x3 -m zero+const:delay=1,bits=4", &["cannot go with"]);
}
