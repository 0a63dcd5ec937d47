//! `statelens completions`

use clap::{Args, Command};
use clap_complete::Shell;

use super::{Status, print};

#[derive(Args)]
pub(super) struct Arguments {
    /// The shell to write it for
    shell: Shell,
}

pub(super) fn run(arguments: &Arguments, whole: Command) -> Result<Status, String> {
    // The scripts would offer hidden commands too.
    let shown = whole.get_subcommands().filter(|command| !command.is_hide_set()).cloned();
    let mut command = Command::new("statelens").version(env!("CARGO_PKG_VERSION")).subcommands(shown);
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "statelens", &mut script);
    print(&String::from_utf8_lossy(&script)).map(|()| Status::Success)
}
