//! `kleene completions` and `kleene man`, which are made from the same descriptions as the help.

use std::io;
use std::process::ExitCode;

use clap::{ArgMatches, Command, arg, value_parser};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::command::{Trouble, print, with_examples};

pub fn commands() -> [Command; 2] {
    let completions = Command::new("completions")
        .about("Print a script that completes kleene's arguments in a shell")
        .arg(arg!(<SHELL> "The shell").value_parser(value_parser!(Shell)));
    let man = Command::new("man").about("Print the manual page");
    [
        with_examples(
            completions,
            &[
                "kleene completions bash >~/.local/share/bash-completion/completions/kleene",
                "kleene completions fish >~/.config/fish/completions/kleene.fish",
                "kleene completions zsh >\"$fpath[1]/_kleene\"",
            ],
        ),
        with_examples(
            man,
            &["kleene man | man -l -", "kleene man >~/.local/share/man/man1/kleene.1"],
        ),
    ]
}

pub fn completions(program: Command, args: &ArgMatches) -> Result<ExitCode, Trouble> {
    let shell = args.get_one("SHELL").expect("it is required");
    print(&script(program, *shell)).map(|()| ExitCode::SUCCESS)
}

pub fn man(program: Command) -> Result<ExitCode, Trouble> {
    print(&page(program)).map(|()| ExitCode::SUCCESS)
}

pub fn script(mut program: Command, shell: Shell) -> Vec<u8> {
    let (name, mut script) = (program.get_name().to_owned(), Vec::new());
    clap_complete::generate(shell, &mut program, name, &mut script);
    script
}

/// One page, with a section for each command.
pub fn page(program: Command) -> Vec<u8> {
    let (mut program, mut page) = (program.disable_help_subcommand(true), Vec::new());
    program.build();
    let front = Man::new(program.clone()).title(program.get_name().to_uppercase());
    let mut write = || {
        front.render_title(&mut page)?;
        front.render_name_section(&mut page)?;
        if !program.has_subcommands() {
            return section(&program.clone().bin_name("DESCRIPTION"), false, &mut page);
        }
        front.render_synopsis_section(&mut page)?;
        program.get_subcommands().try_for_each(|command| section(command, false, &mut page))
    };
    write().expect("a vector takes any text");
    page
}

fn section(command: &Command, is_nested: bool, page: &mut Vec<u8>) -> io::Result<()> {
    let (mut roff, name) = (Roff::new(), command.get_bin_name().unwrap_or_default());
    roff.control(if is_nested { "SS" } else { "SH" }, [name]);
    let usage = command.clone().render_usage();
    for (text, is_verbatim) in [
        (command.get_about(), false),
        (Some(&usage), true),
        (command.get_before_help(), true),
        (command.get_after_help(), false),
    ] {
        let Some(text) = text else { continue };
        roff.control("PP", []).control(if is_verbatim { "nf" } else { "fi" }, []);
        roff.text([roman(text.to_string())]).control("fi", []);
    }
    roff.to_writer(page)?;
    // What a nested command inherits has been listed above it.
    let own = command.clone().mut_args(|arg| {
        match arg.get_id() == "help" || (is_nested && arg.is_global_set()) {
            true => arg.hide(true),
            false => arg,
        }
    });
    let mut options = Vec::new();
    Man::new(own).render_options_section(&mut options)?;
    for line in String::from_utf8_lossy(&options).lines().filter(|line| *line != ".SH OPTIONS") {
        page.extend(
            line.strip_prefix(".SH").map_or(line.into(), |name| format!(".SS{name}")).bytes(),
        );
        page.push(b'\n');
    }
    command.get_subcommands().try_for_each(|inner| section(inner, true, page))
}
