/* Operators and shapes that need many patches, against reference values. Unless a comment says otherwise, those are
 * from hp finite elements, as in bench/problems. */
#include "scripts.h"

enum { MOST_POINTS = 8 };

/* A row has a point and then u there. `size` is about the largest |u|, to which the tolerance is relative. */
typedef struct {
    const char *text;
    double size, rows[MOST_POINTS][4];
} reference;

/* From two independent solves of high order, to 1e-12. */
static const reference reaction = {
    LSHAPE "unknown u; inside: u - laplacian(u) = 1; boundary: u = 0",
    0.13,
    {{0.5, 0.5, 0.1179998503438}, {0.01, 0.01, 0.02118167317815}, {-0.5, 0.5, 0.09390420884652}}};

static const reference graded_material = {LSHAPE
                                          "unknown u; inside: -div((1 + 0.8*sin(2*x + y)^2)*grad(u)) = exp(x*y)\n"
                                          "edges 0, 1, 3 to 5: u = 0; edge 2: dn(u) = 0",
                                          0.26,
                                          {{0.385, 0.632, 0.153011327012},
                                           {0.438, -0.309, 0.172899901498},
                                           {-0.963, 0.778, 0.00433324356754},
                                           {-0.277, 0.176, 0.0604364688398},
                                           {-0.015, 0.018, 0.0213127507927},
                                           {0.991, -0.986, 0.00626923187578},
                                           {0.003, -0.521, 0.00129296916901},
                                           {0.996, 0.214, 0.254400262217}}};

/* From a solve on patches of degree 18, to 1e-9. */
static const reference waves = {
    LSHAPE "unknown u; inside: -laplacian(u) - 400*u = 1; boundary: u = 0",
    0.02,
    {{0.5, 0.5, -0.006228807789}, {0.01, 0.01, 0.003783356258}, {-0.5, 0.5, -0.005981485277}}};

static const reference lens = {
    "polygon (0, 0) (0.8, 0) (1, 0.45) (1.3, 0) (2, 0) (2, 1.2) (0, 1.2); unknown u; boundary: u = 0\n"
    "inside: -laplacian(u) - (100 + 50*exp(-4*((x - 0.6)^2 + (y - 0.8)^2)))*u = 100*(1 + x)",
    54,
    {{1.886, 0.614, 29.9881912443},
     {1.215, 0.452, 11.5458055254},
     {1.604, 0.209, -32.812478532},
     {0.861, 0.947, -30.1237114157},
     {0.355, 0.731, 26.8245944065},
     {0.786, 0.026, 2.69488807926},
     {1, 0.461, 4.57901486032},
     {0.945, 0.339, 2.58926055621}}};

static const reference convection = {"box (0, 0) to (1, 1); unknown u; boundary: u = 0\n"
                                     "inside: dot((1 + 0.5*y, 0.5 - 0.3*x), grad(u)) - 0.01*laplacian(u) = 1",
                                     0.8,
                                     {{0.956, 0.208, 0.593526797553},
                                      {0.825, 0.338, 0.67902707913},
                                      {0.145, 0.746, 0.106699357776},
                                      {0.022, 0.006, 0.00570821923846},
                                      {0.993, 0.009, 0.0204154696015},
                                      {0.99, 0.979, 0.251331860885},
                                      {0.996, 0.488, 0.323156528651},
                                      {0.383, 0.991, 0.0940861989112}}};

static const reference reaction_layers = {LSHAPE
                                          "unknown u; inside: (1 + x^2)*u - 1e-5*laplacian(u) = 2 + y; boundary: u = 0",
                                          3,
                                          {{0.385, 0.632, 2.29221684577},
                                           {-0.086, 0.952, 2.93027053344},
                                           {-0.015, 0.018, 2.01087343386},
                                           {0.991, -0.986, 0.501584954311},
                                           {0.997, 0.982, 1.10485962454},
                                           {-0.215, 0.002, 0.912487983482},
                                           {0.003, -0.521, 0.906228420258},
                                           {0.996, 0.214, 0.925888127004}}};

static const reference nine_holes = {
    "box (0, 0) to (1, 1)\n"
    "hole disc (0.2, 0.2) radius 0.06; hole disc (0.22, 0.49) radius 0.08; hole disc (0.24, 0.78) radius 0.06\n"
    "hole disc (0.5, 0.2) radius 0.07; hole disc (0.52, 0.49) radius 0.09; hole disc (0.54, 0.78) radius 0.07\n"
    "hole disc (0.8, 0.2) radius 0.08; hole disc (0.82, 0.49) radius 0.06; hole disc (0.84, 0.78) radius 0.08\n"
    "unknown u; inside: u - laplacian(u) = 0.5; edge 3: u = 0; edge 1: u = 1; edges 0, 2: dn(u) = 0\n"
    "hole 0: dn(u) = 0; hole 1: dn(u) = 0; hole 2: dn(u) = 0; hole 3: dn(u) = 0; hole 4: dn(u) = 0\n"
    "hole 5: dn(u) = 0; hole 6: dn(u) = 0; hole 7: dn(u) = 0; hole 8: dn(u) = 0",
    1,
    {{0.956, 0.208, 0.970383671176},
     {0.689, 0.842, 0.669202420725},
     {0.825, 0.338, 0.830325512318},
     {0.226, 0.853, 0.20766157028},
     {0.518, 0.322, 0.510274758323},
     {0.282, 0.606, 0.276769585831},
     {0.022, 0.006, 0.0206344111413},
     {0.99, 0.979, 0.989514644859}}};

static const reference thin_hole = {
    "box (-1, -1) to (1, 1); hole polygon (-0.6, 0.1) (0.6, 0.1) (0.6, 0.102) (-0.6, 0.102)\n"
    "unknown u; inside: laplacian(u) = 0; edges 0 to 3: u = 0; hole 0: u = 1",
    1,
    {{0, 0.5, 0.49674582264}, {0.8, 0.1, 0.31657944481}, {-0.3, -0.5, 0.32527108974}}};

static const reference bracket = {
    "polygon (0, 0) (1, 0) (1, 1.2) (2.5, 1.2) (2.5, 2) (0, 2); hole disc (0.5, 1.45) radius 0.25; vector u\n"
    "let stress = (1 + 0.2*x)*(grad(u) + transpose(grad(u)) + 1.5*div(u)*I); inside: div(stress) = 0\n"
    "edge 0: u = 0; edge 3: dot(stress, n) = (0, -1); edges 1, 2, 4, 5: dot(stress, n) = 0\n"
    "hole 0: dot(stress, n) = 0",
    40,
    {{0.335911, 1.694867, 12.6477294626, 1.32207210897},
     {1.628982, 1.577447, 10.2469065122, -18.0463598959},
     {0.234649, 0.056695, -0.00681954446796, 0.0663919246475},
     {0.571906, 1.890541, 14.7323008652, 0.0545545174225},
     {0.063615, 1.082825, 3.89046353928, 2.92722541557},
     {0.002442, 1.996456, 15.561405348, 4.54987921901},
     {0.001749, 1.990493, 15.5036520901, 4.55657712547},
     {0.005619, 1.998715, 15.5832862682, 4.51911894399}}};

static const reference brinkman = {
    "polygon (0, 0.5) (1, 0.5) (1, 0) (3, 0) (3, 1) (0, 1); vector u; unknown p\n"
    "inside: 25*u - laplacian(u) + grad(p) = 0; inside: div(u) = 0\n"
    "edge 5: u = (16*(y - 0.5)*(1 - y), 0); edges 0, 1, 2, 4: u = 0; edge 3: dn(u) - p*n = 0",
    1,
    {{0.403093, 0.847434, 0.843400909873, 0.000580179092921},
     {2.291324, 0.255069, 0.382669090174, -0.0019751389366},
     {1.486305, 0.449491, 0.419597707878, -0.143524481399},
     {2.507295, 0.432767, 0.455502918611, -0.00105021657932},
     {2.28684, 0.002106, 0.00566110538846, -1.90741323991e-07},
     {0.004504, 0.998839, 0.00926762410823, 5.4804079303e-07},
     {0.017041, 0.976995, 0.176177871795, 0.000856899044325},
     {0.01032, 0.987775, 0.095567034309, 0.000187898810892}}};

static const reference navier_stokes = {
    "box (0, 0) to (1, 1); vector u; unknown p\n"
    "inside: dot(grad(u), u) - 0.01*laplacian(u) + grad(p) = 0; inside: div(u) = 0; inside: mean(p) = 0\n"
    "edge 2: u = (16*x^2*(1 - x)^2, 0); edges 0, 1, 3: u = 0",
    1,
    {{0.134364, 0.847434, 0.0136467868282, 0.143648797221},
     {0.763775, 0.255069, -0.0612528730337, -0.0531710009315},
     {0.495435, 0.449491, -0.161647509816, 0.0382934619227},
     {0.09386, 0.028347, -0.000670184475929, 0.000324762817876},
     {0.835765, 0.432767, -0.0761297930508, -0.140145115888},
     {0.006114, 0.992856, 0.000636178714832, 0.00142789432945},
     {0.009426, 0.994917, 0.00147044220628, 0.0015222659714},
     {0.001601, 0.998379, 4.20458644109e-05, 8.38240736781e-05}}};

/* From a Fourier series. */
static const reference brick = {"box (0, 0, 0) to (1, 1.2, 0.8); unknown u; inside: -laplacian(u) = 1; boundary: u = 0",
                                0.051,
                                {{0.5, 0.6, 0.4, 0.0510557661356},
                                 {0.2, 0.9, 0.3, 0.0295307736936},
                                 {0.05, 0.05, 0.4, 0.00369862330303},
                                 {0.9, 0.1, 0.1, 0.00637791532151},
                                 {0.97, 1.17, 0.77, 0.000649489582215}}};

typedef struct {
    const reference *problem;
    double tolerance;
} trial;

static void assert_matches(scripted run, const reference *problem, double tolerance) {
    const size_t dimension = xg_problem_dimension(xg_script_problem(run.script));
    const xg_expr u = formula(run, "u");
    size_t k = 0;
    for (; k < MOST_POINTS && problem->rows[k][dimension] != 0; k++) {
        double values[2];
        assert_int_equal(xg_solution_values(run.solution, u, 1, problem->rows[k], values), 1);
        for (size_t c = 0; c < xg_rows(u); c++)
            assert_near(values[c], problem->rows[k][dimension + c], tolerance * problem->size);
    }
    assert_true(k >= 3);
}

static void meets_its_tolerance(void **state) {
    const trial *self = *state;
    const scripted run = converge_on_patches(self->problem->text, (xg_options){.tolerance = self->tolerance});
    assert_matches(run, self->problem, self->tolerance);
    release(run);
}

#define TRIAL(problem, tolerance)                                                                                      \
    {                                                                                                                  \
        .name = #problem " to " #tolerance, .initial_state = &(trial){&(problem), tolerance},                          \
        .test_func = meets_its_tolerance                                                                               \
    }

/* The reference is good to 3e-11 of the largest value. */
static void graded_material_to_eleven_digits(void **state) {
    (void)state;
    const scripted run = converge_on_patches(graded_material.text, (xg_options){.tolerance = 1e-11});
    assert_matches(run, &graded_material, 4e-11);
    release(run);
}

static void one_patch_hands_a_thin_hole_over_to_many(void **state) {
    (void)state;
    const scripted run = converge_on_patches(thin_hole.text, (xg_options){.tolerance = 1e-6, .first_width = 20});
    assert_int_equal(run.trace.hand_overs, 1);
    assert_true(run.trace.patch_stages < xg_solution_stage_count(run.solution));
    assert_matches(run, &thin_hole, 1e-6);
    release(run);
}

static const char front[] = "box (0, 0) to (1, 1); let exact = atan(100*((x - 0.45)^2 + 0.6*(y - 0.55)^2 - 0.07))\n"
                            "unknown u; inside: laplacian(u) = laplacian(exact); boundary: u = exact";

static void oval_front(void **state) {
    assert_exact(front, *(const double *)*state);
}

/* Asserts two values of u - laplacian(u) = 1 with u = 0 on the boundary. They are from
 * a solve on patches of degree 18, to 1e-10. */
static void assert_screened(plane self, double tolerance, const double (*rows)[3]) {
    xg_equation(self.domain, xg_sub(self.u, xg_laplacian(self.u)), xg_const(1));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    xg_solution *solution = converge(self.problem, tolerance);
    for (size_t k = 0; k < 2; k++)
        assert_near(xg_solution_value(solution, self.u, rows[k]), rows[k][2], tolerance * rows[0][2]);
    finish(self.problem, solution);
}

static void comb_of_ten_teeth(void **state) {
    double vertices[40][2] = {{0, 0}, {19, 0}};
    for (size_t k = 2; k < COUNT(vertices); k++) {
        const size_t step = (k - 1) / 2;
        vertices[k][0] = 19 - (double)step;
        vertices[k][1] = k % 4 >= 2 ? 6 : 1;
    }
    assert_screened(plane_on(COUNT(vertices), vertices[0]), *(const double *)*state,
                    (const double[][3]){{9.5, 0.5, 0.12336816117}, {8.5, 3, 0.11323607121}});
}

/* Koch's curve from a point, in the direction of an angle. Writes all its vertices but the last, and returns the end of
 * the list. */
static double *koch(double *next, double *at, double angle, double length, int depth) {
    static const double turns[] = {0, -M_PI / 3, M_PI / 3, 0};
    for (size_t k = 0; depth > 0 && k < COUNT(turns); k++)
        next = koch(next, at, angle + turns[k], length / 3, depth - 1);
    if (depth > 0)
        return next;
    memcpy(next, at, 2 * sizeof *at);
    at[0] += length * cos(angle);
    at[1] += length * sin(angle);
    return next + 2;
}

static void snowflake_of_192_vertices(void **state) {
    double vertices[2 * 192], at[] = {0, 1}, *next = vertices;
    for (int side = 0; side < 3; side++)
        next = koch(next, at, (side + 2) * 2 * M_PI / 3, sqrt(3), 3);
    assert_screened(plane_on(COUNT(vertices) / 2, vertices), *(const double *)*state,
                    (const double[][3]){{0, 0, 0.10340295583}, {0.3, 0.2, 0.07489427563}});
}

#define TO(test, tolerance)                                                                                            \
    { .name = #test " to " #tolerance, .initial_state = &(double){tolerance}, .test_func = (test) }

int main(int argc, char **argv) {
    const struct CMUnitTest quick[] = {
        TRIAL(reaction, 1e-11),      cmocka_unit_test(graded_material_to_eleven_digits),
        TRIAL(waves, 1e-5),          TRIAL(lens, 1e-5),
        TRIAL(convection, 1e-5),     TRIAL(reaction_layers, 1e-4),
        TRIAL(nine_holes, 1e-5),     TRIAL(bracket, 1e-4),
        TRIAL(brinkman, 1e-4),       TRIAL(navier_stokes, 1e-4),
        TRIAL(brick, 1e-3),          TO(oval_front, 1e-4),
        TO(comb_of_ten_teeth, 1e-5), cmocka_unit_test(one_patch_hands_a_thin_hole_over_to_many)};
    const struct CMUnitTest slow[] = {TRIAL(waves, 1e-7),          TRIAL(lens, 1e-8),
                                      TRIAL(convection, 1e-8),     TRIAL(reaction_layers, 1e-8),
                                      TRIAL(nine_holes, 1e-8),     TRIAL(thin_hole, 1e-8),
                                      TRIAL(bracket, 1e-8),        TRIAL(brinkman, 1e-8),
                                      TRIAL(navier_stokes, 1e-8),  TO(oval_front, 1e-8),
                                      TO(comb_of_ten_teeth, 1e-8), TO(snowflake_of_192_vertices, 1e-6),
                                      TRIAL(brick, 1e-6)};
    return wants_long(argc, argv) ? cmocka_run_group_tests(slow, NULL, NULL)
                                  : cmocka_run_group_tests(quick, NULL, NULL);
}
