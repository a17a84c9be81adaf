//! The ray on sets that are no boxes.

use crate::base::seeded::Seeded;

/// Agents in two variables, each on a polygon round 0.
fn polygons(seed: u64) -> String {
    let mut random = Seeded::new(seed, 0);
    let mut text = String::from("bound = 5\n");
    for _ in 0..2 + seed % 3 {
        let mut number = || random.between(-2.0, 2.0);
        let rows: Vec<String> =
            (0..4).map(|_| format!("'{}*x + {}*y <= {}'", number(), number(), 2.2 + number())).collect();
        text += &format!(
            "[[agent]]\nvariables = ['x', 'y']\ncost = '(x - {})^2 + (y - x - {})^2'\nconstraints = [{}]\n",
            number(),
            number(),
            rows.join(", ")
        );
    }
    text
}

#[test]
fn every_flag_is_0_just_above_the_entry_and_some_flag_is_1_just_below() {
    let mut rays = 0;
    for seed in 0..60 {
        let problem = crate::parse(&polygons(seed)).unwrap();
        let Some(entry) = problem.ray_entry() else { continue };
        rays += 1;
        for (share, is_inside) in [(1.0 + 1e-6, true), (30.0, true), (1.0 - 1e-4, false)] {
            let method = format!("ray+const:beta={}", 1.0 / (share * entry)).parse().unwrap();
            let run = crate::Run::new(&problem, &method, crate::Settings::default());
            assert_eq!(run.flags().all(|flag| !flag), is_inside, "seed {seed} at {share}·α*");
            for (agent, answer) in problem.primal().unwrap().agents.iter().zip(run.solution()) {
                assert!(agent.violation(answer) < 1e-9);
            }
        }
    }
    assert!(rays >= 50, "{rays}");
}

#[test]
fn a_variable_with_no_price_does_not_stand_in_the_way() {
    let agent = |name: &str| {
        format!("[[agent]]\nvariables = ['{name}', 'u{name}']\ncost = '{name}^2 + (u{name} - {name}/3)^2'\n")
    };
    let problem =
        crate::parse(&format!("bound = 2\n{}{}[constraints]\nsum = 'x + y = 1'", agent("x"), agent("y"))).unwrap();
    let mut run = crate::Run::new(&problem, &"fgor+adgd".parse().unwrap(), crate::Settings::default());
    while run.step().is_none() {}
    assert_eq!((run.status(), run.record().fgor_iterations), (Some(crate::Status::Converged), 21));
}
