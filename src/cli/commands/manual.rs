//! `completions` and `man`, both made from the same description of the commands as `--help`.

use std::path::PathBuf;

use clap::Command;
use clap_mangen::Man as Page;

use crate::cli::io::{Console, Halt, create_folder, write_file};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm completions bash > ~/.local/share/bash-completion/completions/atccs-norm
  atccs-norm completions fish | source")]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

/// Print the man page
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  atccs-norm man | man -l -\n  atccs-norm man ~/.local/share/man/man1"
)]
pub struct Man {
    /// Write a page for every command into this folder instead
    folder: Option<PathBuf>,
}

pub fn completions(
    args: &Completions,
    mut cli: Command,
    console: &mut Console,
) -> Result<(), Halt> {
    // The generator panics if it cannot write, as it could not to a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut cli, "atccs-norm", &mut script);
    console.bytes(&script)
}

pub fn man(args: &Man, cli: Command, console: &mut Console) -> Result<(), Halt> {
    let mut cli = cli.disable_help_subcommand(true);
    cli.build();
    let Some(folder) = &args.folder else {
        let mut page = Vec::new();
        Page::new(cli).render(&mut page).map_err(Halt::Output)?;
        return console.bytes(&page);
    };
    create_folder(folder)?;
    let mut commands = vec![cli];
    while let Some(command) = commands.pop() {
        commands.extend(command.get_subcommands().cloned());
        let page = Page::new(command);
        write_file(&folder.join(page.get_filename()), |out| page.render(out))?;
    }
    Ok(())
}
