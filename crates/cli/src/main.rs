//! The `hindsight` command.

mod arguments;
mod bench;
mod cache;
mod cells;
mod check;
mod cloud;
mod demo;
mod error;
mod guard;
mod learn;
mod logging;
mod plan;
mod planners;
mod row;
mod train;
mod view;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use arguments::Command;
use error::Error;

/// Glibc's allocator slows as a long run of plans fragments its heap.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let command = Command::parse();
    logging::start();
    let out = &mut io::stdout().lock();
    let outcome = match command {
        Command::Demo(arguments) => demo::run(&arguments, out),
        Command::Plan(arguments) => plan::run(&arguments, out),
        Command::Guard(arguments) => guard::run(&arguments, out),
        Command::Bench(arguments) => bench::run(&arguments, out),
        Command::Check(arguments) => check::run(&arguments, out),
        Command::Expand(robot) => check::print_urdf(&robot, out),
        Command::Learn(arguments) => learn::run(&arguments, out),
        Command::Cache(action) => cache::run(&action, out),
        Command::Planners => planners::run(out),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Error::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            // If stderr is closed too, the exit status is all that is left to say it.
            let _ = writeln!(io::stderr(), "error: {error}");
            error.exit_code()
        }
    }
}
