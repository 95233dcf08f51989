# Builds the plugin into _build. docs/rocq.md says how to use it from there, or once installed.

LIB := _build/lib/coq-defeq
OCAMLOPT := ocamlfind ocamlopt -thread -rectypes -O3 -w +a-4-9-27-40..42-44-45-48-58-70 \
  -package coq-core.plugins.ltac,yojson,curl
CONTRIB := $(shell coqc -where)/user-contrib/Defeq

# $(call pack,sources,name,module,compiler flags,linker flags): a directory as one module, so that no name clashes
# with another plugin's.
define pack
	rm -rf _build/$1 && mkdir -p _build/$1 $(LIB) && cp $1/* _build/$1
	cd _build/$1 && coqpp commands.mlg && files=$$(ocamlfind ocamldep -sort *.ml) \
	  && $(OCAMLOPT) $4 -for-pack $3 -c $$files \
	  && $(OCAMLOPT) -pack -o ../$2.cmx $$(echo $$files | sed 's/\.ml/.cmx/g') \
	  && $(OCAMLOPT) -shared $5 ../$2.cmx -o ../../$@
endef

.PHONY: all install uninstall clean
all: _build/theories/Defeq.vo $(LIB)/defeq_exporter.cmxs

# The bindings to libcurl cannot be loaded as a plugin by name, so they are linked in.
$(LIB)/defeq_plugin.cmxs: $(wildcard src/*) META Makefile $(shell command -v coqc)
	$(call pack,src,defeq_plugin,Defeq_plugin,,curl.cmxa)
	cp META $(LIB)

$(LIB)/defeq_exporter.cmxs: $(wildcard exporter/*) $(LIB)/defeq_plugin.cmxs
	$(call pack,exporter,defeq_exporter,Defeq_exporter,-I .. -open Defeq_plugin,)

_build/theories/Defeq.vo: theories/Defeq.v $(LIB)/defeq_plugin.cmxs
	mkdir -p $(@D) && cp $< $(@D)
	OCAMLPATH="$(CURDIR)/_build/lib$${OCAMLPATH:+:$$OCAMLPATH}" coqc -Q $(@D) Defeq $(@D)/Defeq.v

install: all uninstall
	mkdir -p "$$(ocamlfind printconf destdir)" && ocamlfind install coq-defeq $(LIB)/*
	install -D -m 644 -t "$(CONTRIB)" _build/theories/Defeq.v _build/theories/Defeq.vo

uninstall:
	ocamlfind remove coq-defeq
	rm -rf "$(CONTRIB)"

clean:
	rm -rf _build
