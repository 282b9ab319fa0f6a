/* Runs a routine on the caller's arrays, which go point by point, whereas a replay goes entry by entry. A job's runs
 * are numbered through, point after point and sweep after sweep, and each thread takes a stretch of them. */
#include "ad/drivers/function.h"
#include "ad/support/threads.h"

#include <omp.h>

enum {
    FEWEST_IN_A_BLOCK = 4,
    MOST_STAGED = 4 * 1024 * 1024,
    WORK_FOR_A_THREAD = 100 * 1000 /* in operations on numbers */
};

/* The number of runs that go through the staging rows at once; 0 if they are to go singly. */
static size_t staged_runs(const xgi_machine *machine) {
    size_t runs = machine->block;
    while (runs * machine->plan->uniform > MOST_STAGED)
        runs /= 2;
    return runs < FEWEST_IN_A_BLOCK ? 0 : runs;
}

/* Rows that lay a large power of 2 apart would compete for a few sets of the cache. */
static size_t staging_stride(size_t runs) {
    return runs < 32 ? runs : runs + 8;
}

static void add_staging(xgi_arena *arena, xgi_worker *worker) {
    xgi_machine *machine = worker->machine;
    const size_t runs = staged_runs(machine);
    worker->staging = runs > 0 ? XGI_NEW(arena, double, staging_stride(runs) * machine->plan->uniform) : NULL;
    for (size_t address = 0; worker->staging && address < machine->plan->uniform; address++)
        machine->external[address] = (xgi_view){worker->staging + address * staging_stride(runs), staging_stride(runs)};
}

static xgi_worker *hire(xg_function *function, xgi_routine *routine, bool staged) {
    pthread_mutex_lock(&function->lock);
    xgi_worker *worker = routine->idle ? routine->idle : XGI_NEW(&function->arena, xgi_worker, 1);
    if (worker) {
        routine->idle = worker->next;
        if (!worker->machine)
            worker->machine = xgi_machine_new(&function->arena, routine->plan);
        if (worker->machine && staged && !worker->staging)
            add_staging(&function->arena, worker);
    }
    const bool sound = !function->tape->error.failed;
    pthread_mutex_unlock(&function->lock);
    return sound ? worker : NULL;
}

static void dismiss(xg_function *function, xgi_routine *routine, xgi_worker *worker) {
    pthread_mutex_lock(&function->lock);
    worker->next = routine->idle;
    routine->idle = worker;
    pthread_mutex_unlock(&function->lock);
}

static void copy(size_t count, double *to, size_t to_stride, const double *from, size_t from_stride) {
    if (to_stride == 1 && from_stride == 1 && count > 8)
        memcpy(to, from, count * sizeof *to);
    else
        for (size_t e = 0; e < count; e++)
            to[e * to_stride] = from[e * from_stride];
}

/* Puts x and v of one run at `column`, with their entries `stride` apart. */
static void feed(const xgi_job *job, size_t n, const xgi_plan *plan, size_t run, double *column, size_t stride) {
    const size_t point = job->sweeps ? run / job->sweeps : run, v_size = plan->outputs - n;
    if (n > 0)
        copy(n, column, stride, job->x + point * n, 1);
    if (job->sweeps)
        for (size_t e = 0, sweep = run % job->sweeps; e < v_size; e++)
            column[(n + e) * stride] = e == sweep;
    else if (v_size > 0)
        copy(v_size, column + n * stride, stride, job->v + point * v_size, 1);
}

static void collect(const xgi_job *job, const xgi_plan *plan, size_t run, const double *column, size_t stride) {
    const size_t size = plan->uniform - plan->outputs;
    const double *values = column + plan->outputs * stride;
    if (!job->sweeps) {
        if (job->leading)
            job->leading[run] = *values;
        copy(job->size, job->result + run * job->size, 1, job->leading ? values + stride : values, stride);
        return;
    }
    const size_t sweep = run % job->sweeps;
    double *result = job->result + run / job->sweeps * job->size + sweep * job->sweep_stride;
    if (job->sweep_stride > 0 || sweep == 0)
        copy(size, result, job->entry_stride, values, stride);
    else
        for (size_t e = 0; e < size; e++)
            result[e * job->entry_stride] += values[e * stride];
}

static bool overlap(xgi_loan a, xgi_loan b) {
    return a.size > 0 && b.size > 0 && (uintptr_t)a.data < (uintptr_t)(b.data + b.size) &&
           (uintptr_t)b.data < (uintptr_t)(a.data + a.size);
}

static xgi_loan part_of(const double *array, size_t point, size_t size) {
    return (xgi_loan){size > 0 ? array + point * size : NULL, size};
}

/* Replays a point in the caller's arrays. False if that does not pay, or if a result takes the place of x or v. */
static bool run_on_loans(xgi_machine *machine, const xgi_job *job, size_t n, size_t point) {
    if (job->sweeps || !xgi_borrows(machine->plan))
        return false;
    const xgi_loan loans[] = {part_of(job->x, point, n), part_of(job->v, point, machine->plan->outputs - n),
                              part_of(job->leading, point, job->leading != NULL),
                              part_of(job->result, point, job->size)};
    for (size_t k = 0; k < 4; k++)
        if (overlap(loans[k / 2], loans[2 + k % 2]))
            return false;
    machine->loans = loans;
    xgi_replay_single(machine, XGI_POINTS);
    machine->loans = NULL;
    return true;
}

static bool run_stretch(xg_function *function, xgi_routine *routine, const xgi_job *job, size_t first, size_t end) {
    xgi_worker *worker = hire(function, routine, end - first >= FEWEST_IN_A_BLOCK);
    if (!worker)
        return false;
    xgi_machine *machine = worker->machine;
    if (worker->version != function->version) {
        xgi_set_uniform(machine, (const double *const *)function->parameter_entries);
        xgi_replay_single(machine, XGI_BIND);
        worker->version = function->version;
    }
    while (first < end) {
        const bool staged = worker->staging && end - first >= FEWEST_IN_A_BLOCK;
        if (!staged && run_on_loans(machine, job, function->point_size, first)) {
            first++;
            continue;
        }
        const size_t most = staged ? staged_runs(machine) : 1, count = end - first < most ? end - first : most;
        const size_t stride = staging_stride(most);
        double *columns = staged ? worker->staging : machine->numbers;
        for (size_t i = 0; i < count; i++)
            feed(job, function->point_size, routine->plan, first + i, columns + i, stride);
        if (staged)
            xgi_replay_points(machine, count);
        else
            xgi_replay_single(machine, XGI_POINTS);
        for (size_t i = 0; i < count; i++)
            collect(job, routine->plan, first + i, columns + i, stride);
        first += count;
    }
    dismiss(function, routine, worker);
    return true;
}

bool xgi_evaluate(xg_function *function, xgi_routine *routine, const xgi_job *job) {
    const size_t each = job->sweeps ? job->sweeps : 1;
    const size_t worth = job->count > 1 ? job->count * each * routine->plan->work / WORK_FOR_A_THREAD : 0;
    size_t threads = worth > 1 ? (size_t)omp_get_max_threads() : 1;
    threads = threads < worth ? threads : worth;
    threads = threads < job->count ? threads : job->count;
    if (threads < 2)
        return run_stretch(function, routine, job, 0, job->count * each);
    bool sound = true;
    xgi_serial_blas_begin();
#pragma omp parallel for num_threads((int)threads)
    for (size_t t = 0; t < threads; t++)
        if (!run_stretch(function, routine, job, job->count * t / threads * each,
                         job->count * (t + 1) / threads * each)) {
#pragma omp atomic write
            sound = false;
        }
    xgi_serial_blas_end();
    return sound;
}
