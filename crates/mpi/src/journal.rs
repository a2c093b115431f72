//! The file from which a killed job resumes: a header, then a line for each record.
//!
//! The header has the version and the SHA-256 digest of the clauses. Each line begins with a checksum over that
//! digest and its record, so neither damage nor a line of another journal passes for a result. Lines are only
//! appended, so a crash can spoil only the last; losing it loses work, never soundness.
//!
//! Version 2 may begin with clauses that detection has added. A journal without them is still written as version 1.
//!
//! Invariant: the file is not changed until all of it has been accepted.

use crate::Error;
use crate::message::{Record, encode};
use backjump_core::Cnf;
use fs4::fs_std::FileExt;
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

const MAGIC: &str = "backjump-mpi journal ";
const PLAIN: &str = "1";
const WITH_CLAUSES: &str = "2";
/// Hexadecimal digits in a line's checksum.
const CHECKSUM: usize = 8;
/// No more is read in search of a header, whatever the file is.
const LONGEST_HEADER: u64 = 256;

pub struct Journal {
    file: File,
    path: PathBuf,
    digest: String,
    was_torn: bool,
}

impl Journal {
    /// Opens or creates the journal of `cnf`, and passes its records to `replay`, which says if they make sense.
    pub fn open(path: &Path, cnf: &Cnf, replay: impl FnMut(Record) -> bool) -> Result<Self, Error> {
        let failed = |error| Error::Io(path.into(), error);
        let mut file = File::options().read(true).append(true).create(true).open(path).map_err(failed)?;
        if !file.metadata().map_err(failed)?.is_file() {
            return Err(Error::NotAJournal(path.into()));
        }
        // Some cluster file systems have no locks, which is no reason to refuse them.
        if matches!(file.try_lock_exclusive(), Ok(false)) {
            return Err(Error::InUse(path.into()));
        }
        let digest = digest(cnf);
        let mut reader = BufReader::new(&file);
        let first = first_line(&mut reader).map_err(failed)?;
        let is_cut = |version: &&str| {
            header(version, &digest).strip_prefix(&first).is_some_and(|rest| !rest.is_empty())
        };
        let intact = if [PLAIN, WITH_CLAUSES].iter().any(is_cut) {
            0
        } else if digest_in(&first, path)? == digest {
            first.len() as u64 + read_records(reader, &digest, path, replay)?
        } else {
            return Err(Error::ForeignJournal(path.into()));
        };
        let was_torn = intact < file.metadata().map_err(failed)?.len();
        if was_torn {
            File::options().write(true).open(path).and_then(|file| file.set_len(intact)).map_err(failed)?;
        }
        if intact == 0 {
            file.write_all(header(PLAIN, &digest).as_bytes()).map_err(failed)?;
        }
        Ok(Self { file, path: path.into(), digest, was_torn })
    }

    pub fn was_torn(&self) -> bool {
        self.was_torn
    }

    /// Starts a journal that has no record yet over again, with the clauses of `added`.
    pub fn begin_with(&mut self, added: &Record) -> Result<(), Error> {
        let failed = |error| Error::Io(self.path.clone(), error);
        File::options().write(true).open(&self.path).and_then(|file| file.set_len(0)).map_err(failed)?;
        self.file.write_all(header(WITH_CLAUSES, &self.digest).as_bytes()).map_err(failed)?;
        self.append(added)
    }

    /// Hands the line to the system, after which it outlives the process.
    pub fn append(&mut self, record: &Record) -> Result<(), Error> {
        let json = encode(record);
        let line = [checksum(&self.digest, &json).as_bytes(), b" ", &json, b"\n"].concat();
        self.file.write_all(&line).map_err(|error| Error::Io(self.path.clone(), error))
    }

    /// Waits for the disk, after which the lines outlive the machine.
    pub fn sync(&mut self) -> Result<(), Error> {
        self.file.sync_data().map_err(|error| Error::Io(self.path.clone(), error))
    }
}

/// Passes the records of any formula's journal to `each`, and changes nothing.
pub fn read(path: &Path, each: impl FnMut(Record) -> bool) -> Result<(), Error> {
    let failed = |error| Error::Io(path.into(), error);
    let mut reader = BufReader::new(File::open(path).map_err(failed)?);
    let first = first_line(&mut reader).map_err(failed)?;
    read_records(reader, digest_in(&first, path)?, path, each).map(drop)
}

fn header(version: &str, digest: &str) -> String {
    format!("{MAGIC}{version} {digest}\n")
}

fn first_line(reader: impl BufRead) -> io::Result<String> {
    let mut line = Vec::new();
    reader.take(LONGEST_HEADER).read_until(b'\n', &mut line)?;
    Ok(String::from_utf8_lossy(&line).into_owned())
}

fn digest_in<'a>(header: &'a str, path: &Path) -> Result<&'a str, Error> {
    match header.strip_prefix(MAGIC).and_then(|rest| rest.strip_suffix('\n')?.split_once(' ')) {
        Some((PLAIN | WITH_CLAUSES, digest)) => Ok(digest.trim_end()),
        Some((version, _)) => Err(Error::Version(path.into(), version.into())),
        None => Err(Error::NotAJournal(path.into())),
    }
}

/// Returns the bytes in the intact lines.
fn read_records(
    mut reader: impl BufRead,
    digest: &str,
    path: &Path,
    mut each: impl FnMut(Record) -> bool,
) -> Result<u64, Error> {
    let failed = |error| Error::Io(path.into(), error);
    let (mut intact, mut number, mut line) = (0, 1, Vec::new());
    while reader.read_until(b'\n', &mut line).map_err(failed)? > 0 {
        number += 1;
        match checked(digest, &line) {
            None if reader.fill_buf().map_err(failed)?.is_empty() => break,
            Some(json) if serde_json::from_slice(json).is_ok_and(&mut each) => intact += line.len() as u64,
            _ => return Err(Error::Damaged(path.into(), number)),
        }
        line.clear();
    }
    Ok(intact)
}

/// The JSON of a line that is whole and has the right checksum.
fn checked<'a>(digest: &str, line: &'a [u8]) -> Option<&'a [u8]> {
    let (sum, rest) = line.strip_suffix(b"\n")?.split_at_checked(CHECKSUM)?;
    let json = rest.trim_ascii();
    (sum == checksum(digest, json).as_bytes()).then_some(json)
}

fn checksum(digest: &str, json: &[u8]) -> String {
    hexadecimal(&Sha256::new().chain_update(digest).chain_update(json).finalize()[..CHECKSUM / 2])
}

/// Depends on the clauses in their order, and not on the file's name, comments, layout or compression.
fn digest(cnf: &Cnf) -> String {
    let mut hasher = Sha256::new().chain_update((cnf.num_vars() as u32).to_le_bytes());
    for clause in cnf.clauses() {
        clause
            .iter()
            .map(|lit| lit.to_dimacs())
            .chain([0])
            .for_each(|number| hasher.update(number.to_le_bytes()));
    }
    hexadecimal(&hasher.finalize())
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    /// A journal of the clause `1 2`, which every later version must read.
    const STORED: &str = include_str!("../tests/version-1.journal");

    fn open(path: &Path) -> Result<(Journal, Vec<Record>), Error> {
        let mut records = Vec::new();
        let journal = Journal::open(path, &Cnf::from_clauses([[1, 2]]).unwrap(), |record| {
            records.push(record);
            true
        })?;
        Ok((journal, records))
    }

    #[test]
    fn a_journal_cut_at_any_byte_keeps_its_whole_lines_and_goes_on() {
        let records =
            [Record::split(&[], &[&[-1, -2], &[-1, 2], &[1]]), Record::refuted(&[-1, -2], &[-1, -2])];
        let file = tempfile::NamedTempFile::new().unwrap();
        for length in 0..=STORED.len() {
            let kept = &STORED[..length];
            fs::write(&file, kept).unwrap();
            let (mut journal, read) = open(file.path()).unwrap();
            assert_eq!(read, records[..kept.matches('\n').count().saturating_sub(1)]);
            assert_eq!(journal.was_torn(), length > 0 && !kept.ends_with('\n'));
            records[read.len()..].iter().for_each(|record| journal.append(record).unwrap());
            assert_eq!(fs::read_to_string(&file).unwrap(), STORED);
        }
    }

    #[test]
    fn what_is_refused_is_left_untouched() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let foreign = format!("{MAGIC}1 {}\n", digest(&Cnf::from_clauses([[1, -2]]).unwrap()));
        for (text, cause) in [
            (foreign, "another formula"),
            (STORED.replace("journal 1", "journal 3"), "version \"3\""),
            (STORED.replace("[1]", "[3]"), "line 2"),
            ("p cnf 2 1\n1 2 0\n".into(), "not a journal"),
            ("notes".into(), "not a journal"),
        ] {
            fs::write(&file, &text).unwrap();
            let message = open(file.path()).err().unwrap().to_string();
            assert!(message.contains(cause), "{message}");
            assert_eq!(fs::read_to_string(&file).unwrap(), text);
        }
    }

    #[test]
    fn one_job_at_a_time() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let first = open(file.path()).unwrap();
        assert!(matches!(open(file.path()), Err(Error::InUse(_))));
        drop(first);
        assert!(open(file.path()).is_ok());
    }
}
