//! `firmcap completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::output::print;
use super::{Cli, Exit};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  firmcap completions bash > ~/.local/share/bash-completion/completions/firmcap
  firmcap completions fish > ~/.config/fish/completions/firmcap.fish")]
pub struct Arguments {
    /// The shell that the script is for
    shell: Shell,
}

pub fn run(arguments: Arguments) -> Exit {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "firmcap", &mut script);
    print(String::from_utf8_lossy(&script))
}
