//! The backjump SAT solver as a static and a shared C library, with the IPASIR interface (Balyo, Biere, Iser
//! and Sinz, 2016). `include/ipasir.h` declares it. Rust programs are better served by the package `backjump`.
//!
//! ```
//! use backjump_ipasir::*;
//!
//! let solver = ipasir_init();
//! // SAFETY: the solver is alive until it is released, and only this thread has it.
//! unsafe {
//!     [1, 2, 0, -1, 0].into_iter().for_each(|number| ipasir_add(solver, number));
//!     assert_eq!((ipasir_solve(solver), ipasir_val(solver, 2)), (10, 2));
//!     ipasir_assume(solver, -2);
//!     assert_eq!((ipasir_solve(solver), ipasir_failed(solver, -2)), (20, 1));
//!     ipasir_release(solver);
//! }
//! ```
//!
//! No panic crosses the interface: after one, the solver returns 0 to every call.
//!
//! # Safety
//!
//! A *valid* solver is null, which is ignored, or comes from [`ipasir_init`], has not been released, and is
//! not in use by another thread or by a call that is still running.

mod session;

use session::Session;
use std::ffi::{c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The argument that the caller wants passed back to a callback.
#[derive(Clone, Copy)]
struct Data(*mut c_void);

// SAFETY: the pointer is only handed back to the caller, on the thread on which it calls `ipasir_solve`.
unsafe impl Send for Data {}

impl Data {
    fn get(self) -> *mut c_void {
        self.0
    }
}

/// # Safety
/// `solver` is valid.
unsafe fn with<T: Default>(solver: *mut c_void, action: impl FnOnce(&mut Session) -> T) -> T {
    // SAFETY: a valid solver is null or the only reference to a live session.
    unsafe { solver.cast::<Session>().as_mut() }.map_or_else(T::default, |session| session.guarded(action))
}

/// The solver's name and version, in static storage.
#[unsafe(no_mangle)]
pub extern "C" fn ipasir_signature() -> *const c_char {
    concat!("backjump-", env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// A solver without clauses.
#[unsafe(no_mangle)]
pub extern "C" fn ipasir_init() -> *mut c_void {
    catch_unwind(|| Box::into_raw(Box::new(Session::new())).cast()).unwrap_or(std::ptr::null_mut())
}

/// Frees a solver.
///
/// # Safety
/// `solver` is [valid](crate#safety).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_release(solver: *mut c_void) {
    if !solver.is_null() {
        // SAFETY: the pointer came from `Box::into_raw`, and the caller gives it up.
        let session = unsafe { Box::from_raw(solver.cast::<Session>()) };
        let _ = catch_unwind(AssertUnwindSafe(|| drop(session)));
    }
}

/// Appends a literal to the open clause; 0 adds that clause. After `i32::MIN` the solver gives no answers.
///
/// # Safety
/// `solver` is [valid](crate#safety).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_add(solver: *mut c_void, lit_or_zero: i32) {
    // SAFETY: the caller's promise.
    unsafe { with(solver, |session| session.add(lit_or_zero)) }
}

/// Assumes a literal for the next [`ipasir_solve`], which returns 0 if it is not a literal.
///
/// # Safety
/// `solver` is [valid](crate#safety).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_assume(solver: *mut c_void, lit: i32) {
    // SAFETY: the caller's promise.
    unsafe { with(solver, |session| session.assume(lit)) }
}

/// Returns 10 (satisfiable), 20 (unsatisfiable) or 0 (no answer), and clears the assumptions.
///
/// # Safety
/// `solver` is [valid](crate#safety).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_solve(solver: *mut c_void) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { with(solver, Session::solve) }
}

/// Whichever of `lit` and `-lit` is true, or 0 unless the last [`ipasir_solve`] returned 10.
///
/// # Safety
/// `solver` is [valid](crate#safety).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_val(solver: *mut c_void, lit: i32) -> i32 {
    // SAFETY: the caller's promise.
    unsafe { with(solver, |session| session.value(lit)) }
}

/// 1 if the last [`ipasir_solve`] returned 20 and needed the assumption `lit` for that, otherwise 0.
///
/// # Safety
/// `solver` is [valid](crate#safety).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_failed(solver: *mut c_void, lit: i32) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { with(solver, |session| session.has_failed(lit).into()) }
}

/// Has `terminate(data)` called often while solving; a non-zero result stops the call. Null switches it off.
///
/// # Safety
/// `solver` is [valid](crate#safety), and `terminate(data)` is safe to call in every later [`ipasir_solve`].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_terminate(
    solver: *mut c_void,
    data: *mut c_void,
    terminate: Option<unsafe extern "C" fn(data: *mut c_void) -> c_int>,
) {
    let callback = terminate.map(|terminate| -> Box<dyn FnMut() -> bool> {
        // SAFETY: the caller's promise.
        Box::new(move || unsafe { terminate(data) } != 0)
    });
    // SAFETY: the caller's promise.
    unsafe { with(solver, |session| session.terminator.0 = callback) }
}

/// Has `learn(data, clause)` called with each learned clause of at most `max_length` literals. The clause
/// ends in 0 and is valid until the callback returns. Null switches it off.
///
/// # Safety
/// `solver` is [valid](crate#safety), and `learn` is safe to call so in every later [`ipasir_solve`].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_learn(
    solver: *mut c_void,
    data: *mut c_void,
    max_length: c_int,
    learn: Option<unsafe extern "C" fn(data: *mut c_void, clause: *mut i32)>,
) {
    let (data, mut numbers) = (Data(data), Vec::new());
    let install = |session: &mut Session| match (learn, usize::try_from(max_length)) {
        (Some(learn), Ok(max_length)) => session.solver.on_learn(max_length, move |clause| {
            numbers.clear();
            numbers.extend(clause.iter().map(|lit| lit.to_dimacs()).chain([0]));
            // SAFETY: the caller's promise.
            unsafe { learn(data.get(), numbers.as_mut_ptr()) }
        }),
        _ => session.solver.clear_on_learn(),
    };
    // SAFETY: the caller's promise.
    unsafe { with(solver, install) }
}
