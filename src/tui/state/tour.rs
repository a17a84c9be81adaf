//! The guided tour: short steps on live runs, for someone who knows gradient descent.

use crate::base::error::Result;
use crate::base::progress::Watcher;
use crate::input::options::Overrides;
use crate::lab::scene::{Measure, Scene, View, Viewpoint};

pub struct Step {
    pub title: &'static str,
    pub text: &'static str,
    preset: &'static str,
    methods: &'static [&'static str],
    view: View,
    measure: Measure,
    from: u64,
    pub stop_at: Option<u64>,
    speed: u32,
}

const RACE: Step = Step {
    title: "",
    text: "",
    preset: "quad-4x3",
    methods: &["fgor+adgd", "sphere+adgd"],
    view: View::Live,
    measure: Measure::Iterations,
    from: 0,
    stop_at: None,
    speed: 2,
};

pub const STEPS: [Step; 8] = [
    Step {
        title: "Agents and prices",
        text: "Six power plants, the agents, must make 283 MW together. Nobody gives orders. A server names a price λ, and \
               each plant answers with the output y that pays it best (●). Too little power raises the price, until \
               every ● has found its ◆.",
        preset: "dispatch-30",
        methods: &["zero+const"],
        view: View::Agents,
        ..RACE
    },
    Step {
        title: "That is gradient ascent",
        text: "Each price has a score g(λ), the dual function, and its top is the right price. The slope of g is just the \
               shortfall of power. So the server climbs g by gradient steps, and pays for each gradient with a number \
               from every agent.",
        preset: "dispatch-30",
        methods: &["zero+const"],
        view: View::Geometry,
        ..RACE
    },
    Step {
        title: "The flat flank",
        text: "At a high price every plant runs flat out, so the answers stop changing, and so does the slope. In the dotted \
               region g is a straight line: a fixed gradient over a ray, or FGOR. The server can walk along it without \
               asking for any numbers.",
        preset: "dispatch-30",
        methods: &["fgor+adgd"],
        view: View::Geometry,
        stop_at: Some(18),
        ..RACE
    },
    Step {
        title: "One bit each: the flags",
        text: "Now four agents must agree on a vector. Run A walks the ray, and asks each agent only \"are you still at your \
               corner?\" A flag of 0 says yes. Its round costs 5 bits. Run B starts as far away but off the ray, and \
               sends whole vectors.",
        stop_at: Some(16),
        ..RACE
    },
    Step {
        title: "The exit",
        text: "Watch the flags. At k = 21 the first 1 appears: λ is OUTSIDE the region, and the gradient changes again. \
               From here A sends whole vectors too, and a stepsize rule takes over. Press ← to go back over it, and n \
               to step forward.",
        from: 16,
        stop_at: Some(24),
        speed: 1,
        ..RACE
    },
    Step {
        title: "The bits saved",
        text: "The same race, but measured in bits sent. The whole walk, up to ○, sits on the left edge, since it cost \
               next to nothing. A reaches the tolerance with about a third fewer bits than B. The key b swaps the axis \
               back and forth.",
        measure: Measure::Bits,
        speed: 10,
        ..RACE
    },
    Step {
        title: "A step that is too large",
        text: "Outside the region g curves, by at most L. As in any gradient method, a constant step below 2/L settles (A), \
               and one above it bounces for ever (B). Press tab to focus B, then e, and nudge gamma down with ← until \
               its curve falls.",
        methods: &["zero+const:gamma=1", "zero+const:gamma=2.5"],
        stop_at: Some(150),
        speed: 20,
        ..RACE
    },
    Step {
        title: "A fair look",
        text: "Here is every rule from every start. FGOR beats the paper's far, random start (sphere). But starting from \
               zero is cheaper still, and the rule matters most of all. Press enter to pick a problem of your own; ? \
               explains every key and symbol.",
        view: View::Compare,
        measure: Measure::Bits,
        stop_at: Some(0),
        ..RACE
    },
];

impl Step {
    pub fn scene(&self, watcher: &dyn Watcher) -> Result<Scene> {
        let plans = self.methods.iter().map(|method| method.parse()).collect::<Result<_>>()?;
        let viewpoint = Viewpoint {
            position: self.from,
            view: self.view,
            measure: self.measure,
            speed: Some(self.speed),
            ..Viewpoint::default()
        };
        Ok(Scene { viewpoint, ..Scene::open(self.preset.as_ref(), &Overrides::default(), watcher)?.with_plans(plans) })
    }
}
