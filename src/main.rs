//! The `fgor` program.

fn main() -> std::process::ExitCode {
    fgor::program()
}
