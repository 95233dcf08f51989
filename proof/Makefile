# Checks the proofs, extracts the checker to build/defeq-proved, and prints what the theorems assume.
SOURCES := $(wildcard specification/*.v theory/*.v checker/*.v)
PATHS := -Q ../specification Defeq -Q ../theory Defeq -Q ../checker Defeq
PROGRAM := reader.ml certificate.ml main.ml

assumptions: build/defeq-proved
	@cd build && coqc $(PATHS) -o Assumptions.vo -noglob ../program/Assumptions.v > assumptions.txt
	@cat build/assumptions.txt
	@test "$$(grep -cx 'Closed under the global context' build/assumptions.txt)" = 3

build/defeq-proved: $(SOURCES) _CoqProject program/Extract.v $(addprefix program/,$(PROGRAM))
	mkdir -p build
	coq_makefile -f _CoqProject $(SOURCES) -o Makefile.coq
	$(MAKE) --no-print-directory -f Makefile.coq
	cd build && coqc $(PATHS) -o Extract.vo -noglob ../program/Extract.v
	cp $(addprefix program/,$(PROGRAM)) build
	cd build && ocamlfind ocamlopt -package yojson -linkpkg checker.mli checker.ml $(PROGRAM) -o defeq-proved

clean:
	rm -rf build Makefile.coq Makefile.coq.conf .Makefile.coq.d .*.cache */*.vo */*.vo[ks] */*.glob */.*.aux

.PHONY: assumptions clean
