# Shared by the `export` and `audit` scripts: builds the plugin, and makes a scratch directory, $work.

here=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
compile() { "$here/toolchain" compile "$@"; }
prover=$(compile -where)
make --silent --no-print-directory -C "$here" >&2
export OCAMLPATH=$here/_build/lib${OCAMLPATH:+:$OCAMLPATH}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
ulimit -s $((${STACK_MB:-1024} * 1024)) 2>/dev/null || ulimit -s hard

# A Rocq string literal.
quote() { printf '"%s"' "${1//\"/\"\"}"; }

# Pairs of a directory and the logical name of what is in it. A script may add to them.
if [ -d "$prover/theories/Reals" ]; then roots=("$prover/theories" Coq); else roots=("$prover/theories" Corelib); fi
IFS=: read -ra directories <<<"$prover/user-contrib:${ROCQPATH:-}:${COQPATH:-}"
for directory in "${directories[@]}"; do roots+=("$directory" ""); done

installed_modules() {
  local i
  for ((i = 0; i < ${#roots[@]}; i += 2)); do
    [ ! -d "${roots[i]}" ] || (cd "${roots[i]}" && find -L . -name '*.vo' | sed "s/^\./${roots[i + 1]}/")
  done | sed 's,^/,,; s/\.vo$//; s,/,.,g' | LC_ALL=C sort -u
}

# Every compiled file whose name is, or lies under, one of the arguments. For the standard library the first part of
# the name may be left out, and Coq stands for whatever this version calls it.
modules_under() {
  local all prefix rest found
  all=$(installed_modules)
  under() { awk -v prefix="$1." 'index($0 ".", prefix) == 1 { printf "%s ", $0 }' <<<"$all"; }
  for prefix; do
    found=$(under "$prefix")
    [ "$prefix" = Coq ] && rest= || rest=.${prefix#Coq.}
    [ -n "$found" ] || found=$(for root in Coq Corelib Stdlib; do under "$root$rest"; done)
    [ -n "$found" ] || { echo "no module's name starts with $prefix" >&2; return 2; }
    printf '%s' "$found"
  done
}
