# What the tests of the command share. Their arguments: the command, the folder of problem files, and whether it can draw.
set -eu
xgnn=$(realpath "$1") problems=$2 draws=$3
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
    echo "FAILED: $*" >&2
    cat out err >&2
    exit 1
}

# Runs xgnn with the words after the exit code that is expected.
run() {
    local expected=$1 code=0
    shift
    "$xgnn" "$@" >out 2>err || code=$?
    [ "$code" = "$expected" ] || fail "xgnn $* gave $code, not $expected"
}

has() {
    grep -qE -- "$2" "$1" || fail "$1 lacks /$2/"
}
