//! The `statelens` binary: a language server, a debug adapter and a command line over one core.

mod cli;
mod dap;
mod dependencies;
mod encoding;
mod graph;
mod itf;
mod lsp;
mod render;
mod settings;
mod source;
mod worker;

use std::process::ExitCode;

use statelens_checker::STACK_BYTES;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // Deep expressions need more stack than a main thread is sure to have.
    let thread = std::thread::Builder::new().name("statelens".to_owned()).stack_size(STACK_BYTES).spawn(cli::run);
    let status = match thread {
        Ok(thread) => thread.join().unwrap_or(cli::Status::Unusable),
        Err(error) => cli::fail(format!("cannot start a thread: {error}")),
    };
    ExitCode::from(status as u8)
}
