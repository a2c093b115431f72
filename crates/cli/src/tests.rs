//! Walks clap's definition of every subcommand, so that no argument can name an output and skip the rule.

use super::*;
use clap::{Arg, ValueHint};
use destination::OutputPath;
use std::any::TypeId;
use std::fs;
use std::path::PathBuf;

/// The arguments that name files and are only read. Any other must be an [`OutputPath`].
const INPUTS: [&str; 5] = ["file", "certificate", "paths", "reconstruction", "model"];
const FORMULA: &str = "p cnf 1 2\n1 0\n-1 0\n";
const NOTES: &str = "notes to keep\n";

/// Each command that can be run, with the words that lead to it.
fn commands() -> Vec<(Vec<String>, clap::Command)> {
    let mut root = CommandLine::command();
    root.build();
    let (mut open, mut found) = (vec![(vec!["backjump".to_string()], root)], Vec::new());
    while let Some((words, command)) = open.pop() {
        for inner in command.get_subcommands().filter(|inner| inner.get_name() != "help") {
            open.push(([&words[..], &[inner.get_name().into()]].concat(), inner.clone()));
        }
        if !command.is_subcommand_required_set() {
            found.push((words, command));
        }
    }
    found
}

fn has_type<T: 'static>(argument: &Arg) -> bool {
    argument.get_value_parser().type_id() == TypeId::of::<T>()
}

/// Runs `command` on `input`, with `output` set to `path`.
fn attempt(
    (words, command): &(Vec<String>, clap::Command),
    input: &Path,
    (output, path): (&Arg, &Path),
    more: &[&str],
) -> Result<ExitCode> {
    let mut line: Vec<OsString> = words.iter().map(Into::into).collect();
    for argument in command.get_positionals().filter(|argument| !has_type::<OutputPath>(argument)) {
        if has_type::<PathBuf>(argument) {
            line.push(input.into());
        } else if argument.is_required_set() {
            line.push("6".into());
        }
    }
    line.extend(output.get_long().map(|long| format!("--{long}").into()));
    line.push(path.into());
    line.extend(more.iter().map(Into::into));
    let matches = CommandLine::command().try_get_matches_from(line).unwrap();
    let line = CommandLine::from_arg_matches(&matches).unwrap();
    execute(line.command.unwrap_or(Command::Solve(line.solve)), &matches)
}

#[test]
fn the_flags_are_consistent() {
    CommandLine::command().debug_assert();
}

#[test]
fn an_argument_that_names_a_file_is_a_known_input_or_an_output_path() {
    for (words, command) in commands() {
        for argument in command.get_arguments().filter(|argument| argument.get_action().takes_values()) {
            let mut names = argument.get_value_names().unwrap_or_default().iter();
            let names_file = has_type::<PathBuf>(argument)
                || matches!(
                    argument.get_value_hint(),
                    ValueHint::AnyPath | ValueHint::FilePath | ValueHint::DirPath
                )
                || names.any(|name| {
                    ["FILE", "OUT", "PATH", "FOLDER", "DIR"].iter().any(|word| name.contains(word))
                });
            let is_input = has_type::<PathBuf>(argument) && INPUTS.contains(&argument.get_id().as_str());
            assert!(!names_file || is_input || has_type::<OutputPath>(argument), "{words:?} {argument}");
        }
    }
}

#[test]
fn every_output_spares_other_files_and_the_input() {
    let mut outputs = 0;
    for command in commands() {
        for output in command.1.get_arguments().filter(|argument| has_type::<OutputPath>(argument)) {
            outputs += 1;
            let folder = tempfile::tempdir().unwrap();
            let [input, link, path] = ["input", "link", "output"].map(|name| folder.path().join(name));
            fs::write(&input, FORMULA).unwrap();
            fs::hard_link(&input, &link).unwrap();
            let assert_refused = |path: &Path, more: &[&str], reason: &str| {
                let result = attempt(&command, &input, (output, path), more);
                let message = result.err().map(|error| error.to_string()).unwrap_or_default();
                assert!(message.contains(reason), "{:?} {output}: {message}", command.0);
            };

            let mut notes = path.clone();
            if output.get_value_hint() == ValueHint::DirPath {
                // A first run shows which file the command makes in the folder.
                attempt(&command, &input, (output, &path), &[]).unwrap();
                notes = fs::read_dir(&path).unwrap().next().unwrap().unwrap().path();
            }
            fs::write(&notes, NOTES).unwrap();
            assert_refused(&path, &[], "without --force");
            assert_eq!(fs::read_to_string(&notes).unwrap(), NOTES);

            assert!(
                command.1.get_arguments().any(|flag| flag.get_long() == Some("force")),
                "{:?}",
                command.0
            );
            if cfg!(unix) && command.1.get_arguments().any(has_type::<PathBuf>) {
                assert_refused(&link, &["--force"], "it is the input");
                assert_eq!(fs::read_to_string(&input).unwrap(), FORMULA);
            }
        }
    }
    assert!(outputs >= 39, "only {outputs} outputs were found");
}
