/* The text of --help. */
#include "command.h"

static const struct {
    int subcommand;
    const char *usage, *purpose, *details, *examples;
} pages[] = {
    {SOLVE, "solve FILE", "Solve a problem file, and show each corner's exponents and intensity factors.",
     "A problem file:\n"
     "  polygon (0,0) (0,-1) (1,-1) (1,1) (-1,1) (-1,0)\n"
     "  unknown u\n"
     "  inside: -laplacian(u) = 1\n"
     "  boundary: u = 0\n\n"
     "Ctrl-C stops the solve, and gives the best solution so far.\n",
     "  xgnn solve lshape.xgnn --at 0.5,0.5 --save lshape.json\n"
     "  xgnn solve cavity.xgnn --out pictures --zoom 0,-3\n"},
    {EXPONENTS, "exponents [FILE]", "Find the singular exponents of a corner, of a known operator or of a file's.",
     "Conditions for --edges; the first is the default:\n"
     "  laplace     dirichlet, neumann\n"
     "  stokes      no-slip, slip, free\n"
     "  biharmonic  clamped, supported, free\n"
     "  elasticity  clamped, sliding, free\n\n"
     "With a FILE, --angle sets its 'let omega', in radians, and the corner is vertex 0.\n",
     "  xgnn exponents --operator stokes --angle 90\n"
     "  xgnn exponents --operator elasticity --edges clamped,free --angle 30:360:2 --plot wedge.svg\n"},
    {LEARN, "learn FILE", "Learn a problem file's parameters from many seeded starts.",
     "The starts are spread over the ranges, as in 'parameter mu = 0.3 from 0.1 to 1'.\n",
     "  xgnn learn learn_lshape.xgnn --starts 20 --plot mu.png\n"},
    {EVAL, "eval SOLUTION", "Evaluate a saved solution, or draw it.",
     "Point values go to the standard output as CSV. The file - is the standard input.\n",
     "  xgnn eval lshape.json --at 0.01,0.01 --field u --field 'grad(u)'\n"
     "  xgnn eval lshape.json --points points.csv > values.csv\n"},
};

enum { PAGE_COUNT = sizeof pages / sizeof *pages };

static void print_overview(void) {
    puts("xgnn solves boundary value problems with corner singularities.\n\nUsage:");
    for (size_t k = 0; k < PAGE_COUNT; k++)
        printf("  xgnn %-17s %s\n", pages[k].usage, pages[k].purpose);
    puts("  xgnn COMMAND --help    Show a command's options.\n  xgnn --version\n\nExamples:");
    for (size_t k = 0; k < PAGE_COUNT; k++)
        fputs(pages[k].examples, stdout);
}

void print_help(int subcommand) {
    if (subcommand == 0)
        print_overview();
    for (size_t k = 0; k < PAGE_COUNT; k++) {
        if (pages[k].subcommand != subcommand)
            continue;
        printf("Usage: xgnn %s [OPTIONS]\n%s\n\n", pages[k].usage, pages[k].purpose);
        print_options(subcommand);
        printf("\n%s\nExamples:\n%s", pages[k].details, pages[k].examples);
    }
    puts("\nExit codes: 0 done, 1 an output could not be written, 2 bad input, 3 not converged, 130 interrupted.");
}
