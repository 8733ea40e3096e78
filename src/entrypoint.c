// R looks for R_init_<package>; extendr defines the routine that registers the functions.
void R_init_fibrestat_extendr(void *dll);
void fibrestat_watch_memory(void);

void R_init_fibrestat(void *dll) {
  fibrestat_watch_memory();
  R_init_fibrestat_extendr(dll);
}
