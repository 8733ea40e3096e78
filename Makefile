# Everything that these targets make goes under build/.

export PATH := $(HOME)/.cargo/bin:$(PATH)
export R_LIBS := $(CURDIR)/build/library$(if $(R_LIBS),:$(R_LIBS))
export CARGO_TARGET_DIR ?= $(CURDIR)/build/target

CRATES := --manifest-path src/rust/Cargo.toml
TARBALL := build/fibrestat_$(shell sed -n 's/^Version: //p' DESCRIPTION).tar.gz
# The AVX-512 intrinsics need Rust 1.89.
FEATURES = $(shell PATH="$(PATH)" rustc --version | awk -F'[ .]' '$$3 >= 89 { print "--features avx512" }')

.PHONY: demo install check check-rust check-package check-current check-oldest-rust check-arm check-slurm
.PHONY: check-package-current check-targets check-faults lint test document dist check-installs bench studies site
.PHONY: tracer check-exports clean
.NOTPARALLEL:

demo: install
	Rscript tools/demo.R

install:
	sh tools/setup.sh build
	R CMD INSTALL --library=build/library .

# check-package runs the R tests, and installs the package that lintr needs. It keeps only one core busy, so the checks
# of the Rust code run beside it.
check:
	sh tools/setup.sh check
	nice $(MAKE) check-rust >build/rust.log 2>&1 & rust=$$!; \
	  $(MAKE) check-package lint; package=$$?; \
	  wait $$rust; rust=$$?; cat build/rust.log; [ $$package = 0 ] && [ $$rust = 0 ]

check-rust:
	sh tools/setup.sh check
	cargo fmt $(CRATES) --all --check
	cargo check $(CRATES) --workspace --locked
	cargo clippy $(CRATES) --workspace --all-targets --locked $(FEATURES) -- -D warnings
	CARGO_PROFILE_RELEASE_LTO=false CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 \
	  cargo test $(CRATES) --package fibrestat-core --release --locked $(FEATURES)

check-package: dist
	CARGO_TARGET_DIR=$(CURDIR)/build/vendored sh tools/check-package.sh $(TARBALL) build

check-current:
	sh tools/check-current.sh

check-package-current: dist
	sh tools/setup.sh manual
	sh tools/check-current.sh $(TARBALL)

check-oldest-rust:
	sh tools/setup.sh build
	sh tools/check-rust-elsewhere.sh oldest

check-targets:
	sh tools/setup.sh build
	sh tools/check-rust-elsewhere.sh windows
	sh tools/check-rust-elsewhere.sh macos

check-arm:
	sh tools/setup.sh arm
	sh tools/check-rust-elsewhere.sh arm

check-slurm: install
	sh tools/setup.sh slurm
	sh tools/with-slurm.sh Rscript tools/check-slurm.R

check-exports: install
	python3 -m venv build/clients
	build/clients/bin/pip install --quiet numpy gmsh SimpleITK pynrrd tifffile
	Rscript tools/check-exports.R build/clients/bin/python

check-faults: install
	Rscript tools/plant-faults.R

lint:
	Rscript tools/lint.R

test: install
	NOT_CRAN=true Rscript -e 'testthat::test_local(load_package = "installed")'

document:
	Rscript tools/document.R

dist:
	sh tools/setup.sh check
	sh tools/dist.sh $(TARBALL)

check-installs: dist
	sh tools/check-installs.sh $(TARBALL)

bench: install
	sh tools/setup.sh bench
	for script in bench/*-speed*.R; do Rscript $$script || exit 1; done
	Rscript bench/report.R speed

studies: install
	sh tools/setup.sh bench
	for script in bench/*-study*.R; do Rscript $$script || exit 1; done
	Rscript bench/report.R study

tracer:
	cargo run $(CRATES) --package fibrestat-core --release --locked --example tracer -- inst/tracer.bin

site: install
	sh tools/setup.sh site
	Rscript tools/site.R

clean:
	rm -rf build src/*.o src/*.so src/Makevars
