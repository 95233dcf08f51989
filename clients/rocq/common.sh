# Shared by the `export` and `audit` scripts: builds the plugin, and makes a scratch directory, $work.

here=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
command -v coqc >/dev/null || { echo "put coqc on PATH" >&2; exit 2; }
make --silent --no-print-directory -C "$here" >&2
export OCAMLPATH=$here/_build/lib${OCAMLPATH:+:$OCAMLPATH}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
ulimit -s $((${STACK_MB:-1024} * 1024)) 2>/dev/null || ulimit -s hard

# A Rocq string literal.
quote() { printf '"%s"' "${1//\"/\"\"}"; }

# Every file of the standard library whose name is, or lies under, one of the arguments.
standard_modules() {
  local all prefix found
  all=$(cd "$(coqc -where)/theories" && find . -name '*.vo' | sed 's/^\./Coq/; s/\.vo$//; s,/,.,g' | LC_ALL=C sort)
  for prefix; do
    [ "$prefix" = Coq ] || prefix=Coq.${prefix#Coq.}
    found=$(for m in $all; do case $m in "$prefix" | "$prefix".*) printf '%s ' "$m" ;; esac; done)
    [ -n "$found" ] || { echo "no module's name starts with $prefix" >&2; return 2; }
    printf '%s' "$found"
  done
}
