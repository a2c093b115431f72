//! What happens when the process can have no more memory: the run ends with a message and not an abort.
//!
//! Invariant: nothing on that way allocates.

use crate::watchdog;
use std::alloc::{GlobalAlloc, Layout, System};

/// The system's allocator, except that a failure ends the run with a message instead of an abort.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        watchdog::out_of_memory();
    }
    block
}

// SAFETY: every call goes to `System` unchanged, and `out_of_memory` exits and never unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract, and `block` came from `System`.
        checked(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract, and `block` came from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Deals with the memory that threads take from the system directly, behind the allocator's back.
pub fn prepare() {
    // The runtime panics if a new thread gets no room for its signal stack, and that panic would abort.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let message = panic.payload().downcast_ref::<String>();
        if message.is_some_and(|message| message.contains("alternative stack")) {
            watchdog::out_of_memory();
        }
        report(panic);
    }));
    // glibc reserves 64 MB of addresses for each thread, or failing that maps a page for each allocation.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const TIGHT: libc::rlim_t = 1 << 30;
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: `limit` is valid for the write, and no other thread exists yet to race with `mallopt`.
        unsafe {
            if libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) == 0 && limit.rlim_cur < TIGHT {
                libc::mallopt(libc::M_ARENA_MAX, 1);
            }
        }
    }
}
