# Every target sets up what it needs under .tools/. Run `make help`.

PYTHON ?= python3
export PYTHON

# Taken literally and handed over in the environment, so that neither make nor
# the shell reads a $, a quote or a space in them.
override DATA := $(value DATA)
override ONLY := $(value ONLY)
override OPTIONS := $(value OPTIONS)
export DATA ONLY OPTIONS

# Cells are compiled without DWARF. If everything else is too, each package is compiled only once.
export GOFLAGS := $(shell cd / && go env GOFLAGS 2>/dev/null) -gcflags=all=-dwarf=false

GOTEST := go test
PACKAGES := ./...
DIST := build/dist
SETUP := sh tools/setup.sh
# Always "python -m": the environment's other scripts break if the checkout moves.
JUPYTER := sh tools/python.sh -m
# In a container the only user is often root.
AS_ROOT = $(if $(filter 0,$(shell id -u)),--allow-root)
LINT := .tools/lint/bin
SCRIPTS := .ci/run .ci/slurm tools/*.sh tools/gonb/*.sh notebooks/kernels/lobnb/*.sh notebooks/kernels/lobnb/shim/go

ifndef SIDE_BY_SIDE
.NOTPARALLEL:
endif
.PHONY: help lab test test-go test-race test-tools test-browser test-install compat notebooks outputs html
.PHONY: lint lint-bench bench build dist install-kernel uninstall-kernel setup clean distclean data kernel test-code

help: ## Show this list
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-17s %s\n", $$1, $$2 }' Makefile
	@echo
	@echo '  DATA=FILE        use an order-book file, or a catalogue name, instead of the synthetic day'
	@echo '  OPTIONS="..."    say how to read it, such as "symbol=ESH4 step=10s"'
	@echo '  ONLY="01 03"     run only the notebooks whose names start so'
	@echo '  PACKAGES=...     test only some Go packages, such as ./lobnb/kou'
	@echo '  LABFLAGS=...     pass options to JupyterLab, such as --no-browser'
	@echo '  BENCHFLAGS=...   choose measurements, such as "read study"; --update puts them in docs/results/speed.md'
	@echo '  PLATFORMS=...    build only some archives, such as "linux/amd64 darwin/arm64"'
	@echo '  PYTHON=PROGRAM   set up with another Python'

lab: data setup ## Open the notebooks in JupyterLab
	@$(JUPYTER) jupyterlab --config=tools/lab/config.json $(AS_ROOT) $(LABFLAGS)

test: data test-code notebooks ## Run all the tests and every notebook

# Installing Jupyter and testing the tools take one core, so the Go tests take those that are left idle.
test-code:
	@$(SETUP) go
	@$(MAKE) --no-print-directory -j2 SIDE_BY_SIDE=1 GOTEST='nice $(GOTEST)' test-go test-tools

# "make lint" runs go vet, which from cold would analyse every dependency here too.
test-go: ## Run the Go tests
	@$(SETUP) go
	$(GOTEST) -vet=off $(PACKAGES)

# The mathematics starts no goroutines, and its own tests would take ten times as long here.
# The tests of studies run it on all cores.
CONCURRENT := ./datasets/... ./lobnb/interact ./lobnb/watch $(addprefix ./lobnb/internal/,plumbing/ahead plumbing/atomicfile plumbing/temporary day/cache study study/daily tablefile/helper render/progress)
test-race: ## Test the concurrent Go code under the race detector, which needs a C compiler
	@$(SETUP) go
	go test -race $(CONCURRENT)
	go test -race -run 'OrContainer|TypedParquet|AnyNumberOfCores|ClosingEarly|Followed' ./lobnb/feed
	go test -race -timeout=30m -run 'Stud|Cache|Experiment|Figures|Signal|Slurm|Shard|Analyses' ./lobnb ./lobnb/cmd/lobnb

test-tools: kernel ## Test the set-up, the kernel and the notebook runner
	@$(JUPYTER) pytest -q tools/tests

test-browser: setup ## Drive JupyterLab in Chromium; see build/screenshots/
	@$(SETUP) browser
	@.tools/browser/bin/python -m pytest -q tools/browser

test-install: setup ## Test each way to install, on the last commit
	@$(JUPYTER) pytest -q tools/install

# Go's test cache cannot see the programs that these tests build, hence -count=1.
compat: ## Check that what worked with each release still works
	@$(SETUP) go bench
	$(GOTEST) -tags=compat -count=1 -timeout=30m ./compat

notebooks: data kernel ## Execute the notebooks into build/notebooks/
	@rm -rf build/notebooks # An earlier run's pages may show data that must not be passed on.
	@$(JUPYTER) nbrun --only="$$ONLY" --out=build/notebooks notebooks

outputs: ## Refresh the notebooks' committed outputs, on the synthetic day
	@test -z "$$DATA$$OPTIONS" || { echo 'The committed outputs show the synthetic day with no options. For anything else, run: make notebooks DATA=...' >&2; exit 2; }
	@$(SETUP) go jupyter kernel cache
	@$(JUPYTER) nbrun --only="$$ONLY" --out=build/notebooks --refresh notebooks

html: notebooks ## Execute the notebooks, and make them a static site in build/html/
	@rm -rf build/html
	@$(JUPYTER) nbrun.site --out=build/html build/notebooks

# The tag lobnb_cell changes no package outside tablefile.
lint: ## Check the Go, Python and shell code, and the Dockerfile
	@$(SETUP) go jupyter linters
	go vet ./...
	.tools/bin/golangci-lint run --build-tags=compat ./... ./compat/testdata/frames
	.tools/bin/golangci-lint run --build-tags=lobnb_cell ./lobnb/internal/tablefile/...
	$(LINT)/python -m ruff check tools
	$(LINT)/python -m ruff check --no-cache lobnb
	$(LINT)/python -m ruff format --check tools
	$(LINT)/python -m mypy --config-file=tools/pyproject.toml --python-executable=.tools/jupyter/bin/python tools/nbrun tools/dist.py
	$(LINT)/shellcheck $(SCRIPTS)
	$(LINT)/hadolint docker/Dockerfile

lint-bench: ## Check the Python that needs the benchmarks' packages
	@$(SETUP) jupyter linters bench
	$(LINT)/python -m ruff check bench
	$(LINT)/python -m ruff format --check bench
	$(LINT)/python -m mypy --config-file=bench/pyproject.toml --python-executable=.tools/bench/bin/python bench/baseline bench/measure bench/check_parquet.py
	$(LINT)/python -m mypy --config-file=tools/pyproject.toml --python-executable=.tools/jupyter/bin/python bench/time_cells.py bench/time_make.py
	$(LINT)/python -m ruff check --config=tools/pyproject.toml --no-cache compat
	$(LINT)/python -m ruff format --config=tools/pyproject.toml --no-cache --check compat
	$(LINT)/python -m mypy --config-file=tools/pyproject.toml --python-executable=.tools/bench/bin/python --ignore-missing-imports compat/testdata

bench: build kernel ## Time lobnb beside its last release, pandas, SciPy, polars, ob-analytics and hftbacktest
	@$(SETUP) bench
	@go build -o build/bench/probe ./bench/probe
	@PYTHONPATH=bench .tools/bench/bin/python -m measure $(BENCHFLAGS)

build: ## Build the command as build/lobnb
	@$(SETUP) go
	go build -o build/lobnb ./lobnb/cmd/lobnb

dist: ## Pack the command for Linux, macOS and Windows in build/dist/
	@$(SETUP) go python
	@"$$PYTHON" tools/dist.py --out="$(DIST)" --platforms="$(PLATFORMS)"

install-kernel: ## Add the kernel to your own Jupyter
	@$(SETUP) go kernel completion cache
	@sh tools/register.sh

uninstall-kernel: ## Remove it again
	@sh tools/register.sh remove

setup: ## Install JupyterLab and the kernel, and start nothing
	@$(SETUP) go jupyter kernel completion cache

clean: ## Remove build/
	rm -rf build

distclean: clean ## Remove the installed tools too
	rm -rf .tools

data:
	@sh tools/data.sh >/dev/null

kernel:
	@$(SETUP) go jupyter kernel cache
