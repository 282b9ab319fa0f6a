/* xgnn eval */
#include "command.h"

int run_eval(const arguments *given) {
    xg_message error = {"expected a saved solution; see --help"};
    xg_problem *problem = NULL;
    xg_solution *solution = given->file ? xg_solution_load(given->file, &problem, &error) : NULL;
    if (!solution) {
        complain("%s", error.text);
        return BAD_INPUT;
    }
    requests wanted;
    int code = read_requests(given, problem, 0, NULL, &wanted) ? check_files(given, NULL, &wanted) : BAD_INPUT;
    if (code == SUCCESS) {
        const bool idle = wanted.point_count + given->integral.count == 0 && !given->vtu && !given->json &&
                          !given->history && !given->out;
        if (idle || !xg_solution_converged(solution) || xg_solution_warning(solution, 0))
            print_outcome(idle ? stdout : stderr, solution, problem);
        code = write_outputs(given, &wanted, solution);
        const int drawn = finish_pictures(given, draw_pictures(given, &wanted, solution, NULL));
        code = code ? code : drawn;
    }
    free_requests(&wanted);
    xg_solution_free(solution);
    xg_problem_free(problem);
    return code;
}
