#!/bin/bash
# No run of the command destroys data, or finds out after the solve what it could have known before.
. "$(dirname "$0")/common.sh"

echo 'box (0, 0) to (1, 1); unknown u; inside: laplacian(u) = 0; boundary: u = x*y' >in.xgnn
echo 0.5,0.5 >points.csv
run 0 solve in.xgnn --save saved.json
mkdir folder
ln in.xgnn hard && ln -s in.xgnn soft && ln -s ../new folder/dangling && ln -s folder shortcut && ln -s loop loop
ln -s ../in.xgnn folder/history.png

state() {
    find . ! -name out ! -name err | sort
    cat in.xgnn points.csv saved.json
}

# Arguments: the exit code, the message, and the words. Nothing is solved, and no file changes.
refuses() {
    local before
    before=$(state)
    run "$1" "${@:3}"
    has err "$2"
    if grep -q '^stage' err || [ "$(state)" != "$before" ]; then fail "xgnn ${*:3} did some work"; fi
}

for path in in.xgnn ./folder/../in.xgnn "$PWD/in.xgnn" hard soft; do
    refuses 2 'is the same file as the input \(in.xgnn\)' solve in.xgnn --save "$path"
done
refuses 2 'same file as the input' solve - --vtu hard <in.xgnn
refuses 2 'same file as the input' eval saved.json --json saved.json
refuses 2 'same file as --points' eval saved.json --points points.csv --csv ./points.csv
refuses 2 'same file as --resume' solve in.xgnn --resume saved.json --history saved.json
refuses 2 '--json \(new\) is the same file as --save \(new\)' solve in.xgnn --save new --json new
refuses 2 'same file as --save' solve in.xgnn --save new --json folder/dangling
refuses 2 'same file as --save' solve in.xgnn --save folder/a --vtu shortcut/a
refuses 2 'same file as the standard output' solve in.xgnn --save out --at 0.5,0.5
refuses 2 'same file as the standard error' solve in.xgnn --save err
for path in folder absent/a new/ in.xgnn/a loop ''; do
    refuses 1 'cannot write the file' solve in.xgnn --save new --json "$path"
done
refuses 2 '--at 2,0.5: the point is outside' solve in.xgnn --at 0.5,0.5 --at 2,0.5 --save new
printf '0 0\n0 -1\n' >outside.csv
refuses 2 'outside.csv: point 2 of 2, \(0, -1\), is outside' solve in.xgnn --points outside.csv
refuses 1 'must end in .png' learn "$problems/learn_lshape.xgnn" --plot paths.pdf
if [ "$draws" = true ]; then
    refuses 2 'history.png\) is the same file as the input' solve in.xgnn --out folder
    refuses 2 'field-u.svg\) is the same file as --save' solve in.xgnn --out shortcut --svg --save folder/field-u.svg
    refuses 2 'same file as the input' exponents in.xgnn --angle 90:180:90 --plot folder/history.png
    refuses 1 'cannot write' solve in.xgnn --out points.csv
    refuses 1 'cannot make the folder' solve in.xgnn --out points.csv/a
fi

# What loses nothing is allowed.
run 0 solve in.xgnn --resume saved.json --save saved.json --json /dev/null --history /dev/null
run 0 eval saved.json --history - --at 0.5,0.5 && has out '^stage,' && has out '^x,y,u'
run 0 solve in.xgnn --json /dev/stdout && has err '^converged' && [ "$(head -c 1 out)" = '{' ] || fail "no plain JSON"
run 0 solve in.xgnn --history /dev/stderr && has err '^stage +1 ' && has err '^stage,width'

# A pipe that nobody reads, for the summary and the progress. 141 is the end by SIGPIPE.
mkfifo pipe
exec 3<>pipe 4>pipe 3<&-
code=0
env --default-signal=PIPE "$xgnn" solve in.xgnn --json - --save kept.json --at 0.5,0.5 --csv kept.csv >&4 2>&4 || code=$?
[ "$code" = 141 ] || fail "a closed pipe gave $code"
has kept.csv '^0\.5,0\.5,0\.2[45]' && run 0 eval kept.json
env --default-signal=PIPE "$xgnn" eval kept.json --at 0.5,0.5 --history kept.csv >&4 2>err || true
has kept.csv '^stage,'
[ ! -s err ] || fail "a closed pipe drew a message"
