//! The one table of keys, which feeds the dispatch, the footer and the help.

use crossterm::event::KeyCode::{
    self, BackTab, Backspace, Char, Delete, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up,
};

use crate::lab::viewpoint::View;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    RunOrPause,
    Step,
    StepBack,
    Faster,
    Slower,
    Restart,
    SwitchRule,
    ChooseStart,
    Edit,
    AddRun,
    DeleteRun,
    Focus(isize),
    SwapMeasure,
    Show(View),
    PickProblem,
    Write,
    CopyCommand,
    NextInstance,
    About,
    Help,
    Quit,
    /// Up and down a list.
    Vertical(isize),
    /// Along a row, or through a value.
    Sideways(isize),
    Page(isize),
    Accept,
    Close,
    Back,
    Complete,
    UseDefault,
    SwapScope,
    Zoom(i32),
    Vary(usize),
    NextEvent,
    PreviousEvent,
    GoTo,
    GoToStart,
    GoToEnd,
    NextQuantity,
    Undo,
    Tune,
    FindRemedy,
    SwapMouse,
    Filter,
    /// Of the chosen row.
    NudgePrice(i32),
    TypePrice,
    SwapWholeView,
    NextWholeView,
    SwapColumns,
    SwapLogX,
    Rename,
    /// The answer to a lesson's question.
    Reveal,
    Nothing,
}

/// Where a key applies. The dispatch tries the innermost first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Anywhere,
    Dashboard,
    In(View),
    Lesson,
    Question,
    Picker,
    Filter,
    Menu,
    Page,
    Prompt,
    FileName,
    Editor,
    Tuner,
}

pub struct Binding {
    pub scope: Scope,
    pub keys: &'static [(KeyCode, Action)],
    /// The keys as people write them.
    pub label: &'static str,
    /// A word for the footer, or nothing to stay out of it.
    pub hint: &'static str,
    pub help: &'static str,
}

const FAR: isize = 1 << 40;
const UP_DOWN: &[(KeyCode, Action)] = &[
    (Up, Action::Vertical(-1)),
    (Char('k'), Action::Vertical(-1)),
    (Down, Action::Vertical(1)),
    (Char('j'), Action::Vertical(1)),
    (Home, Action::Vertical(-FAR)),
    (End, Action::Vertical(FAR)),
];
const LEFT_RIGHT: &[(KeyCode, Action)] = &[
    (Left, Action::Sideways(-1)),
    (Char('h'), Action::Sideways(-1)),
    (Right, Action::Sideways(1)),
    (Char('l'), Action::Sideways(1)),
];
/// Without Home and End, which then go to the start and to the end of the runs.
const ARROWS: &[(KeyCode, Action)] = UP_DOWN.split_at(4).0;
const PAGES: &[(KeyCode, Action)] = &[(PageUp, Action::Page(-1)), (PageDown, Action::Page(1))];
const NUDGES: &[(KeyCode, Action)] = &[
    (Char('>'), Action::NudgePrice(1)),
    (Char('.'), Action::NudgePrice(1)),
    (Char('<'), Action::NudgePrice(-1)),
    (Char(','), Action::NudgePrice(-1)),
];
const ACCEPT: &[(KeyCode, Action)] = &[(Enter, Action::Accept)];
const CLOSE: &[(KeyCode, Action)] = &[(Esc, Action::Close)];
const VIEWS: &[(KeyCode, Action)] = &[
    (Char('1'), Action::Show(View::Live)),
    (Char('2'), Action::Show(View::Agents)),
    (Char('3'), Action::Show(View::Geometry)),
    (Char('4'), Action::Show(View::Compare)),
    (Char('5'), Action::Show(View::Sweep)),
    (Char('6'), Action::Show(View::Prices)),
];

const fn bind(
    scope: Scope,
    keys: &'static [(KeyCode, Action)],
    label: &'static str,
    hint: &'static str,
    help: &'static str,
) -> Binding {
    Binding { scope, keys, label, hint, help }
}

/// Within a scope, the footer drops the last hints first.
#[rustfmt::skip]
pub const BINDINGS: &[Binding] = {
    use Action::*;
    use Scope::{Anywhere, Dashboard, Editor, In, Menu, Lesson, Picker, Prompt, Tuner};
    use View::{Agents, Compare, Geometry, Prices, Sweep};
    &[
        bind(Dashboard, &[(Char(' '), RunOrPause)], "space", "run", "run or pause"),
        bind(Dashboard, &[(Char('n'), Step), (Right, Step)], "n", "step", "pause and step; → does too"),
        bind(Dashboard, &[(Left, StepBack)], "←", "back", "one step back"),
        bind(Dashboard, &[(Char('r'), SwitchRule)], "r", "rule", "switch rule, keeping λ"),
        bind(Dashboard, &[(Char('e'), Edit)], "e", "edit", "edit the run or problem"),
        bind(Dashboard, &[(Char(']'), NextEvent), (Char('['), PreviousEvent)], "[ ]", "event", "to an exit, a switch or an end"),
        bind(Dashboard, &[(Char('m'), NextQuantity)], "m", "plot", "the next quantity to plot"),
        bind(Dashboard, &[(Char('x'), SwapWholeView), (Char('X'), NextWholeView)], "x X", "enlarge", "one panel alone; the next"),
        bind(Dashboard, &[(Char('o'), SwapColumns)], "o", "columns", "the table's other columns"),
        bind(Dashboard, &[(Char('+'), Faster), (Char('='), Faster), (Char('-'), Slower)], "+-", "speed", "faster or slower"),
        bind(Dashboard, &[(Char('s'), ChooseStart)], "s", "start", "choose the start, and rerun"),
        bind(Dashboard, &[(Char('p'), PickProblem)], "p", "problem", "pick a problem"),
        bind(Dashboard, &[(Char('a'), AddRun)], "a", "add", "add a run"),
        bind(Dashboard, &[(Char('b'), SwapMeasure)], "b", "bits", "iterations, bits or seconds"),
        bind(Dashboard, &[(Char('w'), Write)], "w", "write", "write a scene, data or a picture"),
        bind(Dashboard, &[(Char('t'), Tune)], "t", "tune", "tune the focused run"),
        bind(Dashboard, &[(Char('c'), CopyCommand)], "c", "", "copy the runs' command"),
        bind(Dashboard, &[(Char('N'), NextInstance)], "N", "", "the family's next instance"),
        bind(Dashboard, &[(Char('L'), SwapLogX)], "L", "", "a log scale across"),
        bind(Dashboard, &[(Char('R'), Rename)], "R", "", "rename the focused run"),
        bind(Dashboard, &[(Char('f'), FindRemedy)], "f", "", "find a remedy for a slow run"),
        bind(Dashboard, &[(Char('z'), Zoom(1)), (Char('Z'), Zoom(-1))], "z Z", "zoom", "zoom in round k, and out"),
        bind(Dashboard, &[(Char('u'), Undo)], "u", "undo", "undo"),
        bind(Dashboard, &[(Char('g'), GoTo)], "g", "go", "go to a typed k"),
        bind(Dashboard, &[(Home, GoToStart), (End, GoToEnd)], "home/end", "", "to the start or the end"),
        bind(Dashboard, &[(Char('0'), Restart)], "0", "restart", "restart"),
        bind(Dashboard, &[(Tab, Focus(1)), (BackTab, Focus(-1))], "tab", "focus", "focus the next run"),
        bind(Dashboard, &[(Char('d'), DeleteRun)], "d", "", "delete the focused run"),
        bind(Dashboard, VIEWS, "1-6", "", "the views"),
        bind(Dashboard, &[(Char('i'), About)], "i", "", "about the problem, and notes"),
        bind(Dashboard, &[(Char('M'), SwapMouse)], "M", "", "mouse off, to select text"),
        bind(In(Prices), ARROWS, "↑↓", "follow", "choose a row or a variable"),
        bind(In(Prices), NUDGES, "< >", "price", "nudge the row's price by hand"),
        bind(In(Prices), &[(Char('v'), TypePrice)], "v", "", "type the row's price"),
        bind(In(Agents), UP_DOWN, "↑↓", "agent", "choose an agent"),
        bind(In(Agents), &[(Char('x'), SwapWholeView)], "x", "working", "the working alone, or not"),
        bind(In(Agents), NUDGES, "< >", "", "nudge the price of the row that Prices follows"),
        bind(In(Agents), &[(Char('v'), TypePrice)], "v", "", "type that price"),
        bind(In(Agents), PAGES, "pgup/dn", "", "page through its variables and rows"),
        bind(In(Geometry), &[(Char('z'), Zoom(1)), (Char('Z'), Zoom(-1))], "z Z", "zoom", "zoom in on λ*, and out"),
        bind(In(Compare), UP_DOWN, "↑↓", "rule", "choose a rule"),
        bind(In(Compare), LEFT_RIGHT, "←→", "start", "choose a start"),
        bind(In(Compare), ACCEPT, "enter", "watch", "take it to Live"),
        bind(In(Sweep), LEFT_RIGHT, "←→↑↓", "point", "choose a point"),
        bind(In(Sweep), UP_DOWN, "", "", ""),
        bind(In(Sweep), ACCEPT, "enter", "watch", "take it to Live"),
        bind(In(Sweep), &[(Char('x'), Vary(0)), (Char('y'), Vary(1))], "x y", "vary", "choose what to vary, across and up"),
        bind(In(Sweep), CLOSE, "esc", "stop", "stop, and keep what has finished"),
        bind(Lesson, ACCEPT, "enter", "next", "the next step"),
        bind(Lesson, &[(Backspace, Back)], "bksp", "previous", "the step before"),
        bind(Lesson, CLOSE, "esc", "leave", "leave the lesson, and keep the runs"),
        bind(Scope::Question, ACCEPT, "enter", "answer", ""),
        bind(Scope::Question, &[(Tab, Reveal)], "tab", "show me", ""),
        bind(Scope::Question, &[(Backspace, Back)], "", "", ""),
        bind(Scope::Question, CLOSE, "esc", "leave", ""),
        bind(Tuner, ACCEPT, "enter", "add the best", "add the best as a new run"),
        bind(Tuner, &[(Tab, SwapScope)], "tab", "rule alone or start too", "tune the rule alone, or the start too"),
        bind(Tuner, CLOSE, "esc", "stop", "stop, keeping the best; then close"),
        bind(Scope::Filter, &[(Up, Vertical(-1)), (Down, Vertical(1))], "↑↓", "problem", ""),
        bind(Scope::Filter, ACCEPT, "enter", "start", ""),
        bind(Scope::Filter, &[(Esc, Close), (Backspace, Back)], "esc", "clear", ""),
        bind(Picker, UP_DOWN, "↑↓", "problem", ""),
        bind(Picker, LEFT_RIGHT, "←→", "rule", ""),
        bind(Picker, ACCEPT, "enter", "start", ""),
        bind(Picker, &[(Char('/'), Action::Filter)], "/", "find", ""),
        bind(Picker, &[(Char('r'), SwitchRule)], "r", "", ""),
        bind(Picker, PAGES, "", "", ""),
        bind(Picker, CLOSE, "esc", "", ""),
        bind(Menu, UP_DOWN, "↑↓", "choose", ""),
        bind(Menu, ACCEPT, "enter", "accept", ""),
        bind(Menu, CLOSE, "esc", "close", ""),
        bind(Scope::Page, UP_DOWN, "↑↓", "scroll", ""),
        bind(Scope::Page, PAGES, "", "", ""),
        bind(Scope::Page, &[(Esc, Close), (Enter, Close), (Char('?'), Close), (Char('i'), Close)], "esc", "close", ""),
        bind(Prompt, ACCEPT, "enter", "accept", ""),
        bind(Scope::FileName, &[(Tab, Complete)], "tab", "complete", ""),
        bind(Prompt, &[(Backspace, Back)], "", "", ""),
        bind(Prompt, CLOSE, "esc", "close", ""),
        bind(Editor, UP_DOWN, "↑↓", "field", "choose a field"),
        bind(Editor, LEFT_RIGHT, "←→", "nudge", "nudge it, or just type a value"),
        bind(Editor, ACCEPT, "enter", "accept", "accept every change"),
        bind(Editor, CLOSE, "esc", "cancel", "drop what is typed, then the changes"),
        bind(Editor, &[(Char('d'), UseDefault), (Delete, UseDefault)], "d", "default", "back to the default"),
        bind(Editor, &[(Tab, SwapScope)], "tab", "scope", "from this k, or the whole run"),
        bind(Editor, PAGES, "pgup/dn", "leap", "nudge ten times"),
        bind(Editor, &[(Backspace, Back)], "", "", ""),
        bind(Anywhere, &[(Char('?'), Help)], "?", "help", "this help"),
        bind(Anywhere, &[(Char('q'), Quit)], "q", "quit", "quit; Ctrl-C does too"),
        bind(Anywhere, CLOSE, "esc", "", "close a menu"),
    ]
};

pub fn of(scope: Scope) -> impl Iterator<Item = &'static Binding> {
    BINDINGS.iter().filter(move |binding| binding.scope == scope)
}

pub fn action(scopes: &[Scope], pressed: KeyCode) -> Option<Action> {
    let mut keys = scopes.iter().flat_map(|&scope| of(scope)).flat_map(|binding| binding.keys);
    keys.find(|(key, _)| *key == pressed).map(|(_, action)| *action)
}

/// The bindings with a hint, less those whose keys an inner scope has taken.
pub fn hints(scopes: &[Scope]) -> impl Iterator<Item = &'static Binding> {
    let all = move || scopes.iter().flat_map(|&scope| of(scope));
    let is_live = move |binding: &&Binding| {
        let has_its_key = |other: &&Binding| other.keys.iter().any(|(key, _)| *key == binding.keys[0].0);
        all().find(has_its_key).is_some_and(|first| first.scope == binding.scope)
    };
    all().filter(|binding| !binding.hint.is_empty()).filter(is_live)
}
