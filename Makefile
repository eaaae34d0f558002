# Every target does the set-up it needs. PYTHON=/path/to/python chooses the interpreter.
VENV := .venv
RUN := PATH="$(CURDIR)/$(VENV)/bin:$$PATH" OMP_NUM_THREADS=1

.PHONY: run test lint verify stress bench setup

run: setup
	$(RUN) mpirun python -m spall_fenics case iso834

test: lint
	$(RUN) python -m pytest -n 2 --dist worksteal

lint: setup
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

verify: setup
	$(RUN) python -m pytest -n 2 --dist worksteal -m slow -rP

stress: setup
	$(RUN) mpirun -n 2 python -m benchmarks.stress
	$(RUN) mpirun -n 2 python -m benchmarks.stress --varied --cases 120
	$(RUN) mpirun -n 2 python -m benchmarks.stress --sections --cases 40
	$(RUN) mpirun -n 2 python -m benchmarks.stress --step 5

bench: setup
	$(RUN) python -m benchmarks.bench

setup: $(VENV)/ready

$(VENV)/ready: pyproject.toml environment.yml docker/setup.sh
	sh docker/setup.sh $(VENV) --develop
	touch $@
