# Builds the plugin into _build with dune. docs/rocq.md says how to use it from there, or once installed.

CONTRIB = $(shell ./toolchain compile -where)/user-contrib/Defeq

.PHONY: all install uninstall clean
all: _build/built

# Dune runs only after a change, as it refuses to run twice at once and the scripts all start with `make`.
_build/built: $(shell find . -name _build -prune -o -type f -print) $(shell command -v rocq || command -v coqc)
	dune build --root . --no-print-directory @install
	@for part in lib theories; do [ -L _build/$$part ] || { rm -rf _build/$$part && ln -s default/$$part _build/$$part; }; done
	@touch $@

install: all uninstall
	mkdir -p "$$(ocamlfind printconf destdir)" && ocamlfind install coq-defeq _build/lib/coq-defeq/*
	install -D -m 644 -t "$(CONTRIB)" _build/theories/Defeq.v _build/theories/Defeq.vo

uninstall:
	ocamlfind remove coq-defeq
	rm -rf "$(CONTRIB)"

clean:
	rm -rf _build
