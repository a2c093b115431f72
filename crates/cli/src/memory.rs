//! How much memory the process holds.
//!
//! Invariant: measuring does not allocate, since it also runs after an allocation has failed.

/// The bytes in one of the command line's megabytes.
pub const MB: u64 = 1 << 20;

/// The most bytes that have been resident at once, where the system tells.
pub fn peak() -> Option<u64> {
    // On Linux `getrusage` includes the parent's size at the fork, so it is the second choice.
    peak_from_proc().or_else(peak_from_usage)
}

fn peak_from_proc() -> Option<u64> {
    use std::io::Read;
    let mut text = [0; 4096];
    let length = std::fs::File::open("/proc/self/status").ok()?.read(&mut text).ok()?;
    let line = text[..length].split(|&byte| byte == b'\n').find_map(|line| line.strip_prefix(b"VmHWM:"))?;
    let kilobytes: u64 = str::from_utf8(line).ok()?.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes << 10)
}

#[cfg(unix)]
fn peak_from_usage() -> Option<u64> {
    let mut usage = std::mem::MaybeUninit::uninit();
    // SAFETY: `getrusage` fills the whole structure when it returns 0.
    let usage = unsafe {
        (libc::getrusage(libc::RUSAGE_SELF, usage.as_mut_ptr()) == 0).then(|| usage.assume_init())
    }?;
    let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    Some(u64::try_from(usage.ru_maxrss).ok()? * unit)
}

#[cfg(not(unix))]
fn peak_from_usage() -> Option<u64> {
    None
}
