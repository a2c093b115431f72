//! Saves runs as they end, so that a comparison can resume.
//!
//! The file is JSON Lines: a header with the version, then one run a line, with all that the run depended on.
//!
//! Invariant: the file only grows by whole lines. A last line without its newline was torn by a crash, and is
//! the only thing ever removed.

use crate::supervisor::Budget;
use crate::text::printable_path;
use crate::{Error, Run};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

const FORMAT: &str = "backjump-compare-runs";
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u64,
}

/// A run is reused only under the same conditions.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Conditions {
    pub digest: String,
    pub command: String,
    pub limits: Budget,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    run: Run,
    conditions: Conditions,
}

/// The runs that a journal held when it was opened, by instance and solver.
#[derive(Default)]
pub struct Saved(HashMap<(String, String), Vec<Entry>>);

impl Saved {
    pub fn get(&self, instance: &str, solver: &str, conditions: &Conditions) -> Option<Run> {
        let entries = self.0.get(&(instance.into(), solver.into()))?;
        entries.iter().rfind(|entry| entry.conditions == *conditions).map(|entry| entry.run.clone())
    }
}

/// A journal that is open, and locked against other comparisons.
pub struct Journal {
    file: File,
    path: PathBuf,
}

impl Journal {
    pub fn open(path: &Path) -> Result<(Self, Saved), Error> {
        let refuse = |reason: String| Error::Journal(printable_path(path), reason);
        let file = File::options().read(true).append(true).create(true).open(path);
        let mut file = file.map_err(Error::io("open", path))?;
        if !file.metadata().is_ok_and(|metadata| metadata.is_file()) {
            return Err(refuse("results can be saved only in a regular file".into()));
        } else if is_locked(&file) {
            return Err(refuse("another comparison is saving its results here".into()));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(Error::io("read", path))?;
        let header = Header { format: FORMAT.into(), version: VERSION };
        let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        let is_new = whole == 0 && serde_json::to_vec(&header).is_ok_and(|line| line.starts_with(&bytes));
        let saved = if is_new { Saved::default() } else { parse(&bytes[..whole]).map_err(refuse)? };
        file.set_len(whole as u64).map_err(Error::io("write", path))?;
        let mut journal = Self { file, path: path.into() };
        if is_new {
            journal.write_line(&header)?;
        }
        Ok((journal, saved))
    }

    pub fn append(&mut self, run: &Run, conditions: Conditions) -> Result<(), Error> {
        self.write_line(&Entry { run: run.clone(), conditions })
    }

    fn write_line(&mut self, value: &impl Serialize) -> Result<(), Error> {
        let line = serde_json::to_string(value).map_err(io::Error::from);
        line.and_then(|line| self.file.write_all((line + "\n").as_bytes()))
            .map_err(Error::io("write", &self.path))
    }
}

fn parse(bytes: &[u8]) -> Result<Saved, String> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mut lines =
        bytes.split(|&byte| byte == b'\n').zip(1..).filter(|line| !line.0.trim_ascii().is_empty());
    let header = lines.next().and_then(|(line, _)| serde_json::from_slice::<Header>(line).ok());
    match header.filter(|header| header.format == FORMAT).map(|header| header.version) {
        Some(VERSION) => {}
        Some(version) => return Err(format!("the file has version {version}; this program reads {VERSION}")),
        None => return Err("this is not a file of saved runs".into()),
    }
    let mut saved = Saved::default();
    for (line, number) in lines {
        let entry: Entry = serde_json::from_slice(line)
            .map_err(|_| format!("line {number} is damaged; delete that line to repeat its run"))?;
        saved.0.entry((entry.run.instance.clone(), entry.run.solver.clone())).or_default().push(entry);
    }
    Ok(saved)
}

/// Takes the lock unless someone else has it. A file system without locks is used without.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_locked(file: &File) -> bool {
    // SAFETY: the descriptor is open for as long as `file` is borrowed.
    if unsafe { libc::flock(std::os::fd::AsRawFd::as_raw_fd(file), libc::LOCK_EX | libc::LOCK_NB) } != 0 {
        return io::Error::last_os_error().kind() == io::ErrorKind::WouldBlock;
    }
    false
}

#[cfg(not(unix))]
fn is_locked(_: &File) -> bool {
    false
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::supervisor::End;
    use std::fs;

    fn conditions(seconds: f64) -> Conditions {
        Conditions { digest: "0".into(), command: "c".into(), limits: Budget { seconds, bytes: 1 } }
    }

    #[test]
    fn a_file_torn_at_any_byte_keeps_its_whole_lines_and_takes_more() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("runs");
        let runs = ["é", "b", "c"].map(|name| crate::run::tests::run((name, "s"), "", End::Exited(20), 0.1));
        let (mut journal, _) = Journal::open(&path).unwrap();
        runs[..2].iter().for_each(|run| journal.append(run, conditions(0.3)).unwrap());
        drop(journal);
        let bytes = fs::read(&path).unwrap();
        for length in 0..=bytes.len() {
            fs::write(&path, &bytes[..length]).unwrap();
            Journal::open(&path).unwrap().0.append(&runs[2], conditions(0.3)).unwrap();
            let saved = Journal::open(&path).unwrap().1;
            let lines = bytes[..length].iter().filter(|&&byte| byte == b'\n').count();
            for (run, kept) in runs.iter().zip([lines >= 2, lines >= 3, true]) {
                assert_eq!(saved.get(&run.instance, "s", &conditions(0.3)).as_ref(), kept.then_some(run));
                assert_eq!(saved.get(&run.instance, "s", &conditions(0.4)), None);
            }
        }
    }

    #[test]
    fn other_files_are_refused_and_left_alone() {
        let file = tempfile::NamedTempFile::new().unwrap();
        for (text, reason) in [
            ("p cnf 1 1\n1 0", "not a file of saved runs"),
            ("one line", "not a file of saved runs"),
            ("{\"format\":\"backjump-compare-runs\",\"version\":2}\n", "version 2"),
            ("{\"format\":\"backjump-compare-runs\",\"version\":1}\n\n{\"inst\n{", "line 3"),
        ] {
            fs::write(&file, text).unwrap();
            assert!(Journal::open(file.path()).err().unwrap().to_string().contains(reason), "{text}");
            assert_eq!(fs::read_to_string(&file).unwrap(), text);
        }
    }

    #[test]
    #[cfg(unix)]
    fn two_comparisons_cannot_share_a_file() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let _first = Journal::open(file.path()).unwrap();
        assert!(Journal::open(file.path()).err().unwrap().to_string().contains("another comparison"));
    }
}
