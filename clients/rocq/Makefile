# Builds the plugin into _build with dune. docs/rocq.md says how to use it from there, or once installed.

CONTRIB = $(shell ./toolchain compile -where)/user-contrib/Defeq

.PHONY: all install uninstall clean
all:
	dune build --root . --no-print-directory @install
	@for part in lib theories; do [ -L _build/$$part ] || { rm -rf _build/$$part && ln -s default/$$part _build/$$part; }; done

install: all uninstall
	mkdir -p "$$(ocamlfind printconf destdir)" && ocamlfind install coq-defeq _build/lib/coq-defeq/*
	install -D -m 644 -t "$(CONTRIB)" _build/theories/Defeq.v _build/theories/Defeq.vo

uninstall:
	ocamlfind remove coq-defeq
	rm -rf "$(CONTRIB)"

clean:
	rm -rf _build
