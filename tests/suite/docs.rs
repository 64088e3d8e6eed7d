//! Runs the `console` blocks of the README and of `docs/`.
//!
//! A line that starts with `$ ` is a command, and what follows is its standard error and then its
//! output. `echo $?` gives the last exit code, and `cat FILE` shows a file, or makes it if it is
//! not there.
#![cfg(feature = "cli")]

use crate::common::{Folder, ROOT, files_in};

/// Each command of a page, with the output that the page shows.
fn transcript(page: &str) -> Vec<(&str, String)> {
    let mut commands: Vec<(&str, String)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|&line| line != "```") {
            match line.strip_prefix("$ ") {
                Some(command) => commands.push((command, String::new())),
                None => commands.last_mut().unwrap().1.extend([line, "\n"]),
            }
        }
    }
    commands
}

#[test]
fn the_manual_shows_what_the_program_does() {
    let pages = files_in("docs")
        .into_iter()
        .filter(|file| file.extension().is_some_and(|extension| extension == "md"));
    let mut checked = 0;
    for file in pages.chain([format!("{ROOT}/README.md").into()]) {
        let (page, folder, mut code) = (std::fs::read_to_string(&file).unwrap(), Folder::new(), 0);
        for (command, shown) in transcript(&page) {
            let printed = match command.split_once(' ').unwrap() {
                ("echo", "$?") => format!("{code}\n"),
                ("cat", name) if folder.path(name).exists() => folder.read(name),
                ("cat", name) => {
                    folder.write(name, shown);
                    continue;
                }
                ("atccs-norm", arguments) => {
                    let ran = folder.run(arguments);
                    code = ran.code;
                    ran.err + &ran.out
                }
                _ => panic!("cannot run {command}"),
            };
            assert_eq!(printed, shown, "{}: {command}", file.display());
            checked += 1;
        }
    }
    assert!(checked > 30, "{checked}");
}
