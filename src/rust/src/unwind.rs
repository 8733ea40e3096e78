//! Calls into R that may end in an error, Ctrl-C or a time limit.
//!
//! R leaves such a call by a jump, which must not pass over running threads. So the jump is held, the work
//! winds down, and `core()` lets the jump go on once the binding has returned.

use extendr_api::prelude::*;
use extendr_api::SEXP;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

#[allow(improper_ctypes)] // A SEXP is an opaque pointer, whatever extendr points it at.
extern "C" {
    fn fibrestat_eval(call: SEXP, token: SEXP) -> SEXP;
    fn R_MakeUnwindCont() -> SEXP;
    fn R_ContinueUnwind(token: SEXP) -> !;
    fn R_PreserveObject(object: SEXP);
    fn R_ReleaseObject(object: SEXP);
    fn Rf_protect(object: SEXP) -> SEXP;
    fn Rf_lcons(head: SEXP, tail: SEXP) -> SEXP;
}

/// The token of the jump that is held.
static HELD: AtomicPtr<std::ffi::c_void> = AtomicPtr::new(std::ptr::null_mut());

/// `None` if R jumped. For R's thread only.
fn evaluate(call: &Robj) -> Option<Robj> {
    // SAFETY: this runs on R's thread, both objects are protected, and the C function stops every jump.
    unsafe {
        let token = Robj::from_sexp(R_MakeUnwindCont());
        let value = fibrestat_eval(call.get(), token.get());
        if !value.is_null() {
            return Some(Robj::from_sexp(value));
        }
        R_PreserveObject(token.get());
        HELD.store(token.get().cast(), Relaxed);
        None
    }
}

/// The value of an R function, or `None` if R jumped.
pub fn call(function: &Robj, arguments: Pairlist) -> Option<Robj> {
    // SAFETY: this runs on R's thread, and both objects are protected.
    evaluate(&unsafe { Robj::from_sexp(Rf_lcons(function.get(), arguments.get())) })
}

/// Whether R jumped on being asked about Ctrl-C and time limits.
pub fn interrupted() -> bool {
    evaluate(&().into()).is_none()
}

/// Finishes the jump that is held, if there is one.
#[extendr]
fn rs_resume() {
    let token: SEXP = HELD.swap(std::ptr::null_mut(), Relaxed).cast();
    if !token.is_null() {
        // SAFETY: this runs on R's thread, the jump's target is still on the stack, and the frames that it passes
        // own nothing. The jump also ends the protection.
        unsafe {
            R_ReleaseObject(Rf_protect(token));
            R_ContinueUnwind(token)
        }
    }
}

extendr_module! {
    mod unwind;
    fn rs_resume;
}
