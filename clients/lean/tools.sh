# Sourced by `audit` and `export`: finds Lean, builds the program behind both, and names it in $tools.

lean=${LEAN:-lean}
[ -d "$lean" ] && lean=$lean/lean
lean=$(command -v "$lean") || { echo "$(basename "$0"): put lean on PATH or name it in LEAN" >&2; exit 2; }
PATH=$("$lean" --print-prefix)/bin:$PATH

lake --dir "$here" --quiet build defeq-tools >&2 || exit 2
tools=$here/.lake/build/bin/defeq-tools

LEAN_PATH=${LEAN_PATH:+$LEAN_PATH:}$("$lean" --print-libdir)
# The kernel recurses as deeply as a computation goes.
LEAN_STACK_SIZE_KB=$((${STACK_MB:-4096} * 1024))
export LEAN_PATH LEAN_STACK_SIZE_KB
