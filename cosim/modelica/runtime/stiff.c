/* The stiff integrator: the L-stable, diagonally implicit pair of orders 4 and 3 within Kennedy and
 * Carpenter's ARK4(3)6L[2]SA (2003). It keeps no history, so a jump in an input costs no restart, and it
 * reuses its sparse Jacobian for as long as Newton's method converges. */
#include "instance.h"

#define IMPLICIT_STAGES 5
#define GAMMA 0.25
#define MAX_ITERATIONS 8
#define SLOW_ITERATIONS (4 * IMPLICIT_STAGES)
#define CONVERGED 0.03   /* of the error allowed */
#define ITERATION_WORK 2 /* an evaluation and a linear solution, in evaluations */

static const Model *const model = &cosim_model;

static const double C[] = {0, 1.0 / 2, 83.0 / 250, 31.0 / 50, 17.0 / 20, 1};
static const double A[][IMPLICIT_STAGES + 1] = {
    {0},
    {GAMMA, GAMMA},
    {8611.0 / 62500, -1743.0 / 31250, GAMMA},
    {5012029.0 / 34652500, -654441.0 / 2922500, 174375.0 / 388108, GAMMA},
    {15267082809.0 / 155376265600, -71443401.0 / 120774400, 730878875.0 / 902184768, 2285395.0 / 8070912, GAMMA},
    {82889.0 / 524892, 0, 15625.0 / 83664, 69875.0 / 102672, -2260.0 / 8211, GAMMA},
};
static const double EMBEDDED[] = {
    4586570599.0 / 29645900160, 0, 178811875.0 / 945068544, 814220225.0 / 1159782912,
    -3700637.0 / 11593932,      61727.0 / 225920,
};

/* The derivatives with the states of one colour moved a little. `change` gets each state's move. */
static bool perturb(Instance *m, int colour, double direction) {
    const int n = model->state_count;
    for (int i = 0; i < n; i++) {
        const double x = m->start[1 + i], size = fabs(x) + 1e-4 * model->variable[1 + i].nominal;
        m->x[i] = model->state_colours[i] == colour ? x + direction * 1e-8 * size : x;
        m->change[i] = m->x[i] - x;
    }
    return sim_rates(m);
}

static void update_jacobian(Instance *m) {
    const int n = model->state_count;
    const double *rates = m->start + 1 + n;
    m->values[0] = m->start[0];
    for (int colour = 0; colour < model->colour_count; colour++) {
        const bool is_known = perturb(m, colour, 1) || perturb(m, colour, -1);
        for (int row = 0; row < n; row++) {
            const double change = is_known ? m->rates[model->order[row]] - rates[model->order[row]] : 0;
            for (int k = model->row_starts[row]; k < model->row_starts[row + 1]; k++)
                if (model->entry_colours[k] == colour)
                    m->jacobian[k] = change / m->change[model->order[model->columns[k]]];
        }
    }
    m->state->contest.work += ITERATION_WORK * model->colour_count;
    m->state->has_jacobian = m->is_jacobian_fresh = true;
    m->state->factored_step = 0;
}

/* LU of I - h GAMMA J, with the reciprocals of the pivots on its diagonal. It does not pivot: a poor pivot
 * slows Newton's method, the step shrinks, and the matrix comes closer to I. */
static void factorise(Instance *m, double h) {
    const int *starts = model->row_starts, *columns = model->columns, *diagonals = model->diagonals;
    double *lu = m->factors, *row = m->change;
    for (int i = 0; i < model->state_count; i++) {
        for (int k = starts[i]; k < starts[i + 1]; k++) row[columns[k]] = -h * GAMMA * m->jacobian[k];
        row[i] += 1;
        for (int k = starts[i]; k < diagonals[i]; k++) {
            const int j = columns[k];
            const double factor = row[j] *= lu[diagonals[j]];
            if (factor == 0) continue;
            for (int l = diagonals[j] + 1; l < starts[j + 1]; l++) row[columns[l]] -= factor * lu[l];
        }
        row[i] = 1 / row[i];
        for (int k = starts[i]; k < starts[i + 1]; k++) lu[k] = row[columns[k]];
    }
    m->state->contest.work += 2 * ITERATION_WORK;
    m->state->factored_step = h;
}

/* Replaces `change` by the solution of the factorised system. */
static void solve(Instance *m) {
    const int n = model->state_count, *columns = model->columns, *diagonals = model->diagonals;
    const double *lu = m->factors;
    double *y = m->stage[STAGES - 1];
    for (int i = 0; i < n; i++) {
        double sum = m->change[model->order[i]];
        for (int k = model->row_starts[i]; k < diagonals[i]; k++) sum -= lu[k] * y[columns[k]];
        y[i] = sum;
    }
    for (int i = n - 1; i >= 0; i--) {
        double sum = y[i];
        for (int k = diagonals[i] + 1; k < model->row_starts[i + 1]; k++) sum -= lu[k] * y[columns[k]];
        m->change[model->order[i]] = y[i] = sum * lu[diagonals[i]];
    }
}

/* Solves x = base + h GAMMA f(x), and gives the number of iterations, or 0 if they fail.
 *
 * A Jacobian that is far too stiff makes every correction small, whatever the error. So each state's residual
 * must be small too, or falling. */
static int solve_stage(Instance *m, double h) {
    const int n = model->state_count;
    double last = INFINITY;
    for (int iteration = 1; iteration <= MAX_ITERATIONS; iteration++) {
        m->state->contest.work += ITERATION_WORK;
        if (!sim_rates(m)) return 0;
        for (int i = 0; i < n; i++) m->change[i] = m->base[i] + h * GAMMA * m->rates[i] - m->x[i];
        bool is_trusted = true;
        for (int i = 0; i < n; i++) {
            const double residual = fabs(m->change[i]);
            const bool is_falling = iteration > 1 && residual <= 0.5 * m->residual[i];
            is_trusted = is_trusted && (is_falling || residual <= CONVERGED * m->scale[i]);
            m->residual[i] = residual;
        }
        solve(m);
        double size = 0;
        bool is_rounding = true;
        for (int i = 0; i < n; i++) {
            m->x[i] += m->change[i];
            size = sim_max(size, fabs(m->change[i]) / m->scale[i]);
            is_rounding = is_rounding && fabs(m->change[i]) <= 1e-13 * m->scale[i] / m->state->tolerance;
        }
        if (size <= CONVERGED && (is_trusted || (is_rounding && m->is_jacobian_fresh))) return iteration;
        if (!(size < 2 * last || size <= CONVERGED)) return 0;
        last = size;
    }
    return 0;
}

static bool take_stages(Instance *m, double h, double time) {
    const int n = model->state_count;
    const double *first = m->start + 1;
    int iterations = 0;
    if (fabs(h - m->state->factored_step) > 0.05 * h) factorise(m, h);
    sim_copy(m->x, first, n);
    sim_copy(m->stage[0], first + n, n);
    for (int i = 0; i < n; i++) m->scale[i] = sim_allowed(m, i);
    for (int s = 1; s <= IMPLICIT_STAGES; s++) {
        for (int i = 0; i < n; i++) {
            double slope = 0;
            for (int j = 0; j < s; j++) slope += A[s][j] * m->stage[j][i];
            m->base[i] = first[i] + h * slope;
            if (s > 1) m->x[i] = first[i] + (m->x[i] - first[i]) * (C[s] / C[s - 1]);
        }
        m->values[0] = s == IMPLICIT_STAGES ? time : m->start[0] + C[s] * h;
        const int taken = solve_stage(m, h);
        if (!taken) return false;
        iterations += taken;
        for (int i = 0; i < n; i++) m->stage[s][i] = (m->x[i] - m->base[i]) / (h * GAMMA);
        if (s == 1) sim_copy(m->middle, m->x, n);
    }
    if (iterations > SLOW_ITERATIONS && !m->is_jacobian_fresh) m->state->has_jacobian = false;
    return true;
}

double sim_stiff_step(Instance *m, double h, double time) {
    const int n = model->state_count;
    if (!m->state->has_jacobian) update_jacobian(m);
    while (!take_stages(m, h, time)) {
        if (m->is_jacobian_fresh) return INFINITY;
        update_jacobian(m);
    }
    for (int i = 0; i < n; i++) {
        double slope = 0;
        for (int j = 0; j <= IMPLICIT_STAGES; j++) slope += (A[IMPLICIT_STAGES][j] - EMBEDDED[j]) * m->stage[j][i];
        m->change[i] = h * slope;
    }
    solve(m); /* takes out what stiff states damp by themselves */
    return sim_rates(m) ? sim_error(m) : INFINITY;
}
