//! Every `console` block of the README and the manual prints what it shows.

#![cfg(unix)]

mod common;

use common::{BINARY, feed};
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// Each command, with the output shown below it.
fn examples(page: &str) -> impl Iterator<Item = (&str, &str)> {
    let blocks = page.split("```console").skip(1).map(|rest| rest.split_once("\n```").unwrap().0);
    blocks
        .flat_map(|block| block.split("\n$ ").skip(1))
        .map(|example| example.split_once('\n').unwrap_or((example, "")))
}

fn pages(root: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let manual = entries(&root.join("docs")).filter(|path| path.extension().is_some_and(|end| end == "md"));
    manual.chain([root.join("README.md")])
}

/// The anchors that a page's headings get.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let kept = heading.trim().chars().filter(|&c| c.is_alphanumeric() || "-_ ".contains(c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    let text = fs::read_to_string(page).unwrap();
    text.lines()
        .filter(|line| line.starts_with('#'))
        .map(|line| anchor(line.trim_start_matches('#')))
        .collect()
}

#[test]
fn every_link_and_picture_is_there() {
    let mut count = 0;
    for page in pages(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")) {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split("```").step_by(2).collect();
        let links = prose.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0);
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_there =
                target.exists() && (anchor.is_empty() || anchors(&target).contains(&anchor.into()));
            assert!(is_there, "{}: {link}", page.display());
            count += 1;
        }
    }
    assert!(count > 50, "only {count} links were found");
}

#[test]
fn the_examples_print_what_they_show() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut count = 0;
    for page in pages(&root) {
        // Examples write files. Most start from the repository's root, those on logic from `instances/logic`.
        let folder = tempfile::tempdir().unwrap();
        for path in entries(&root.join("instances/logic")).chain([root.join("instances")]) {
            symlink(&path, folder.path().join(path.file_name().unwrap())).unwrap();
        }
        let text = fs::read_to_string(&page).unwrap();
        let examples: Vec<_> = examples(&text).collect();
        if page.ends_with("logic.md") || page.ends_with("tutorial.md") {
            assert!(examples.len() > 5, "{}", page.display());
        }
        count += examples.len();
        for (command, shown) in examples {
            let script = format!("backjump() {{ \"$0\" \"$@\"; }}; exec 2>&1; {command}");
            let mut shell = Command::new("sh");
            shell.args(["-c", &script, BINARY]).current_dir(&folder);
            assert_eq!(feed(shell, "").out.trim_end(), shown, "{}: {command}", page.display());
        }
    }
    assert!(count > 30, "only {count} examples were found");
}
