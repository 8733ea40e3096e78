// Lets Rust call R without R jumping over Rust's frames. Rust cannot use setjmp itself.
#include <setjmp.h>

#include <Rinternals.h>

static SEXP evaluate(void *call) {
  if (call == R_NilValue) R_CheckUserInterrupt();
  return Rf_eval((SEXP)call, R_BaseEnv);
}

static void intercept(void *landing, Rboolean jumping) {
  if (jumping) longjmp(*(jmp_buf *)landing, 1);
}

// Evaluates `call`, or if that is R's NULL checks for Ctrl-C and time limits. The user's handlers see every
// condition. Where R would jump, this returns a null pointer, and R_ContinueUnwind(token) finishes the jump.
SEXP fibrestat_eval(SEXP call, SEXP token) {
  jmp_buf landing;
  if (setjmp(landing)) return NULL;
  return R_UnwindProtect(evaluate, call, intercept, &landing, token);
}
