//! The plain node.

fn main() -> std::process::ExitCode {
    hindsight::serve(|_| Ok(()))
}
