/* The operators that xgnn exponents knows, as pieces of problem files. */
#include "command.h"

#include <string.h>
#include <strings.h>

enum { MOST_CONDITIONS = 3 };

typedef struct {
    const char *name, *equations[2];
} condition;

typedef struct {
    const char *name, *declarations, *meaning;
    condition conditions[MOST_CONDITIONS];
} known_operator;

/* `sigma` is the stress, and `moment` a plate's bending moment. */
static const known_operator operators[] = {
    {"laplace",
     "unknown u; inside: laplacian(u) = 0",
     "of the solution, u ~ r^exponent",
     {{"dirichlet", {"u = 0"}}, {"neumann", {"dn(u) = 0"}}}},
    {"stokes",
     "vector u; unknown p; let sigma = grad(u) + transpose(grad(u)) - p*I\n"
     "inside: grad(p) - laplacian(u) = 0; inside: div(u) = 0",
     "of the velocity, u ~ r^exponent; the stream function's are one greater",
     {{"no-slip", {"u = 0"}},
      {"slip", {"dot(u, n) = 0", "dot(tangent, dot(sigma, n)) = 0"}},
      {"free", {"dot(sigma, n) = 0"}}}},
    {"biharmonic",
     "unknown u; let moment = nu*laplacian(u)*I + (1 - nu)*grad(grad(u)); inside: laplacian(laplacian(u)) = 0",
     "of the deflection or stream function, u ~ r^exponent",
     {{"clamped", {"u = 0", "dn(u) = 0"}},
      {"supported", {"u = 0", "dot(n, dot(moment, n)) = 0"}},
      {"free", {"dot(n, dot(moment, n)) = 0", "dn(laplacian(u)) + dt(dot(tangent, dot(moment, n))) = 0"}}}},
    {"elasticity",
     "vector u; let sigma = grad(u) + transpose(grad(u)) + 2*nu/(1 - 2*nu)*div(u)*I; inside: div(sigma) = 0",
     "of the displacement in plane strain, u ~ r^exponent",
     {{"clamped", {"u = 0"}},
      {"sliding", {"dot(u, n) = 0", "dot(tangent, dot(sigma, n)) = 0"}},
      {"free", {"dot(sigma, n) = 0"}}}},
};

static const known_operator *find_operator(const char *name) {
    for (size_t k = 0; k < sizeof operators / sizeof *operators; k++)
        if (strcasecmp(name, operators[k].name) == 0)
            return &operators[k];
    complain("--operator: expected laplace, stokes, biharmonic or elasticity, but found '%s'", name);
    return NULL;
}

static const condition *find_condition(const known_operator *known, const char *name, size_t length) {
    const condition *all = known->conditions;
    for (size_t k = 0; k < MOST_CONDITIONS && all[k].name; k++)
        if (strlen(all[k].name) == length && strncasecmp(name, all[k].name, length) == 0)
            return &all[k];
    complain("--edges: for %s expected %s%s%s or %s, but found '%.*s'", known->name, all[0].name,
             all[2].name ? ", " : "", all[2].name ? all[1].name : "", all[all[2].name ? 2 : 1].name, (int)length, name);
    return NULL;
}

static void append_condition(char *text, size_t size, const char *edges, const condition *chosen) {
    for (size_t k = 0; k < 2 && chosen->equations[k]; k++)
        snprintf(text + strlen(text), size - strlen(text), "edges %s: %s\n", edges, chosen->equations[k]);
}

xg_script *wedge_script(const arguments *given, char *description, size_t size) {
    const known_operator *known = find_operator(given->operator_name);
    if (!known)
        return NULL;
    const char *edges = given->edges ? given->edges : known->conditions[0].name, *comma = strchr(edges, ',');
    const condition *first = find_condition(known, edges, strcspn(edges, ","));
    const condition *second = first && comma ? find_condition(known, comma + 1, strlen(comma + 1)) : first;
    double nu = 0.3;
    if (!second || (given->poisson && !read_numbers("poisson", given->poisson, ',', 1, &nu)))
        return NULL;
    if (!(nu > -1 && nu < 0.5)) {
        complain("--poisson: expected a ratio above -1 and below 0.5, but found '%s'", given->poisson);
        return NULL;
    }
    char text[2048];
    snprintf(text, sizeof text,
             "let omega = 1; let nu = %.17g\n"
             "polygon (0, 0) (1, 0) arc(omega/2) (cos(omega/2), sin(omega/2)) arc(omega/2) (cos(omega), sin(omega))\n"
             "%s\n",
             nu, known->declarations);
    append_condition(text, sizeof text, "0", first);
    append_condition(text, sizeof text, "1 to 2", &known->conditions[0]);
    append_condition(text, sizeof text, "3", second);
    snprintf(description, size, "%s, %s and %s\n# exponents %s", known->name, first->name, second->name,
             known->meaning);
    xg_message error;
    xg_script *script = xg_script_parse(text, &error);
    if (!script)
        complain("%s", error.text);
    return script;
}
