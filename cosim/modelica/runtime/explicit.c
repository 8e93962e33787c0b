/* The explicit integrator: the pair of orders 5 and 4 of Dormand and Prince (1980). */
#include "instance.h"

static const double C[STAGES] = {0, 1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1};
static const double A[STAGES][STAGES - 1] = {
    {0},
    {1.0 / 5},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
};
static const double ERROR_WEIGHT[STAGES] = {
    71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40,
};

/* Called with a constant `count`, so that the compiler writes the inner sum out and vectorises the rest. */
static inline void combine(double *restrict sum, const double *restrict first, const double *restrict stages,
                           const double *restrict weights, int count, double h) {
    const int n = cosim_model.state_count;
    for (int i = 0; i < n; i++) {
        double slope = 0;
        for (int j = 0; j < count; j++) slope += weights[j] * stages[j * n + i];
        sum[i] = (first ? first[i] : 0) + h * slope;
    }
}

static inline bool take_stage(Instance *m, int s, double h, double time) {
    combine(m->x, m->start + 1, m->stage[0], A[s], s, h);
    m->values[0] = C[s] == 1 ? time : m->start[0] + C[s] * h;
    const bool succeeded = sim_rates(m);
    sim_copy(m->stage[s], m->rates, cosim_model.state_count);
    return succeeded;
}

double sim_explicit_step(Instance *m, double h, double time) {
    const int n = cosim_model.state_count;
    m->state->contest.work += STAGES - 1;
    sim_copy(m->stage[0], m->start + 1 + n, n);
    if (!(take_stage(m, 1, h, time) && take_stage(m, 2, h, time) && take_stage(m, 3, h, time) &&
          take_stage(m, 4, h, time) && take_stage(m, 5, h, time) && take_stage(m, 6, h, time)))
        return INFINITY;
    combine(m->change, NULL, m->stage[0], ERROR_WEIGHT, STAGES, h);
    for (int i = 0; i < n; i++)
        m->middle[i] = (m->start[1 + i] + m->x[i]) / 2 + h * (m->stage[0][i] - m->rates[i]) / 8;
    return sim_error(m);
}
