#!/bin/bash
# The xgnn command, as a user runs it.
. "$(dirname "$0")/common.sh"

run 0 --version && has out '^xgnn [0-9]+\.[0-9]+\.[0-9]+$'
run 0 --help && has out 'xgnn exponents --operator stokes --angle 90'
run 0 solve --help && has out '--tolerance'

run 0 exponents --operator stokes --angle 90
has out '^2\.7395933563[0-9]* \+ 1\.1190245343[0-9]*i$' && has out 'exponents of the velocity'
run 0 exponents --operator biharmonic --angle 270 && has out '^1\.5444837367'
run 0 exponents --operator Elasticity --edges clamped,free --angle=90 && has out '^0\.7111729329'
run 0 exponents --operator laplace --edges dirichlet,neumann --angle 90:360:90 --count 1
has out '^180,0\.500000000000,0' && has out '^360,0\.250000000000,0'
# Stretching the plane to make this operator the Laplacian opens its corner from 270 to 300 degrees.
run 0 exponents "$problems/anisotropic.xgnn" --angle 270 && has out '^0\.300000000000$'

[ "$(wc -l <"$problems/lshape.xgnn")" -le 10 ] || fail "the L-shape takes over ten lines"
printf 'x;y\r\n0,5;0,5\r\n' >points.csv
run 0 solve "$problems/lshape.xgnn" --points points.csv --at −0.5,0.5 --csv solved.csv --save saved.json --integral u
has err "points.csv: 1 row: x from column 1 'x', y from column 2 'y'"
has err '^stage +1 ' && has out '^converged' && has out 'integral of u = 0\.21407580268'
has out '^\(0, 0\) +270 +0\.666666666667 +0\.401931'
has solved.csv '^0\.5,0\.5,0\.131052962' && has solved.csv '^-0\.5,0\.5,0\.102362157'
run 0 eval saved.json --points solved.csv
cmp out solved.csv || fail "a new process gives other values"
printf 'T,b,a\n7,0.5,-0.5\n' >named.csv
run 2 eval saved.json --points named.csv && has err "line 1: 'T,b,a' does not show which columns.*--columns"
run 0 eval saved.json --points named.csv --columns a,b && has out '^-0\.5,0\.5,0\.102362157'
run 0 eval saved.json --points named.csv --columns 3,2 && has out '^-0\.5,0\.5,0\.102362157'
run 2 eval saved.json --points named.csv --columns a,b,T,u && has err 'expected 2 names'
run 0 solve "$problems/wedge.xgnn" --quiet --at 0,-1 --csv - --count 0 && has out '^0,-1,-0\.150393'
[ "$(wc -l <out)" = 2 ] || fail "the standard output holds more than the data"

run 0 learn "$problems/learn_lshape.xgnn" --starts 3 --quiet
[ "$(grep -c ',0\.666666666666[0-9]*,[0-9]*,corner,' out)" = 3 ] || fail "not every start learned 2/3"
has out ',stop,μ uncertainty$' && has out ',converged,[0-9.]+e-1[0-9]$'

printf 'box (0, 0) to (1, 1); unknown u; inside: -laplacian(u) = 1; boundary: u = 0\n' >square.xgnn
run 0 solve square.xgnn --integral '1/sqrt(x)' && has out 'sqrt\(x\) = 2$'
run 2 solve square.xgnn --integral '1/x' && has err 'does not converge'
run 0 solve square.xgnn --integral 'sin(1e6*x*y)' && has err 'known only to within'
sed 's/; unknown/; hole disc (0.4, 0.5) radius 0.1&/' square.xgnn >pierced.xgnn
run 0 solve pierced.xgnn --tolerance 1e-4 && has out '^\(0, 0\) +90 '
! grep -q ' 180 ' out || fail "a round hole has corners"

run 0 solve "$problems/fit_plate.xgnn" --tolerance 1e-4 --count 0 --save fit.json --json report.json
has out '^k = 0\.0(49|50).*standard error of 0\.000' && has out '^q = (6\.9|7\.0)' && has out '^misfit (0\.9|1\.0)'
has report.json '"uncertainty": *0\.000' && has report.json '"misfit"'
cp out fitted && run 0 eval fit.json && cmp out fitted || fail "a loaded fit reads otherwise"

# A straight line through three points, by columns without names, and the same table misdescribed.
line='interval 0 to 1; unknown u; parameter a = 0; inside: laplacian(u) = 0; edge 0: u = 0; edge 1: u = a'
printf '0.25 1\n0.5 1\n1 2.25\n' >'my #1.txt'
echo "$line; measured \"my #1.txt\": u = column 2 deviation 0.5" >line.xgnn
run 0 solve line.xgnn && has out '^a = 2\.285714.*standard error of 0\.44'
run 2 solve line.xgnn --json 'my #1.txt' && has err 'same file as a table of the problem'
echo "$line; measured \"named.csv\": u = heat" >line.xgnn
run 2 solve line.xgnn && has err 'line 1.*named.csv'
echo "$line; measured \"absent.csv\": u = T" >line.xgnn
run 2 solve line.xgnn && has err 'absent.csv'

# The published method goes on where the time limit has cut it short.
printf 'method adam; epochs 40; max_stages 2; box_points 12; first_width 4\n' | cat "$problems/lshape.xgnn" - >paper.xgnn
run 3 solve paper.xgnn --count 0 --quiet && cp out unbroken
run 3 solve paper.xgnn --count 0 --time-limit 1e-9 --save cut.json && has out 'time limit'
run 3 solve paper.xgnn --count 0 --quiet --resume cut.json && cmp out unbroken || fail "a resumed run ends elsewhere"

run 3 solve "$problems/lshape.xgnn" --max-stages 1 --save rough.json --count 0 && has out 'limit on stages'
run 0 solve "$problems/lshape.xgnn" --resume rough.json --tolerance 1e-5 --count 0
run 2 solve absent.xgnn && has err 'absent.xgnn: cannot open'
run 2 solve points.csv && has err 'points.csv: line 1, column 1'
run 2 solve "$problems/lshape.xgnn" --tolerance 0,1 && has err 'expected a number'
run 2 solve "$problems/lshape.xgnn" --angle 90 && has err 'no option --angle'
run 2 eval saved.json --at -0.5,-0.5 && has err 'outside the domain'
run 2 eval saved.json --at 0,0 --field 'u +' && has err 'column 4'
run 2 exponents --operator stokes --angle 400
run 2 learn "$problems/lshape.xgnn" && has err "no 'parameter'"
run 2
run 1 solve "$problems/lshape.xgnn" --save absent/saved.json && has err 'cannot write'

if [ "$draws" = true ]; then
    run 0 eval rough.json --out pictures --svg && has pictures/field-u.svg '<svg' && has pictures/history.svg '<svg'
    has pictures/patches.svg '<svg'
    run 0 exponents --operator laplace --angle 90:360:30 --plot exponents.svg && has exponents.svg '<svg'
else
    run 1 eval rough.json --out pictures && has err 'install cairo'
fi

# A tolerance out of reach, and Ctrl-C once the first stage has shown.
: >err
"$xgnn" solve "$problems/lshape.xgnn" --tolerance 1e-30 --count 0 --save kept.json >out 2>err &
until grep -q stage err || ! kill -0 $! 2>/dev/null; do sleep 0.01; done
kill -INT $!
code=0
wait $! || code=$?
[ "$code" = 130 ] || fail "Ctrl-C gave $code"
run 0 eval kept.json --at 0.5,0.5 && has out '^0\.5,0\.5,0\.13' && has err cancelled
