/* Newton's method for algebraic loops, with a line search and a Jacobian by differences. */
#include "instance.h"

#define MAX_ITERATIONS 100
#define MAX_HALVINGS 60
#define MAX_STAGES 100
#define MAX_DECADES 10
#define CONVERGED 1e-11 /* a step this small, relative to the unknowns, ends the iteration */
#define STALLED 1e-8    /* and so does this one, if rounding leaves no better point */

/* Most loops have one or two unknowns, so calls would be a tenth of their cost. */
#ifdef __GNUC__
#define INLINE inline __attribute__((always_inline))
#else
#define INLINE inline
#endif

typedef struct {
    Instance *m;
    const Block *block;
    int n;
    double *matrix, *residual, *trial, *step, *point, *first, *weight, *kept;
    double *offset, share; /* the residuals are to be this share of these */
} Newton;

static double *unknown(const Newton *s, int i) { return &s->m->values[s->block->unknowns[i]]; }

static INLINE void evaluate(Newton *s) {
    s->block->residuals(s->m, s->trial);
    if (s->share == 0) return;
    for (int i = 0; i < s->n; i++) s->trial[i] -= s->share * s->offset[i];
}

static double size_of(const Newton *s, int i) {
    return fabs(s->point[i]) + 0.01 * cosim_model.variable[s->block->unknowns[i]].nominal;
}

static double largest(const double *numbers, int n) {
    double found = 0;
    for (int i = 0; i < n; i++) found = sim_max(found, fabs(numbers[i]));
    return found;
}

/* One column. The difference grows until it shows through rounding, and turns round at the edge of a domain. */
static INLINE void differentiate(Newton *s, int j) {
    const int n = s->n;
    double delta = 1e-8 * size_of(s, j);
    for (int attempt = 0; attempt < 6; attempt++) {
        *unknown(s, j) = s->point[j] + delta;
        evaluate(s);
        bool shows = false;
        for (int i = 0; i < n; i++) {
            const double change = s->trial[i] - s->residual[i];
            s->matrix[i * n + j] = change / (*unknown(s, j) - s->point[j]);
            shows = shows || fabs(change) > 1e-12 * fabs(s->residual[i]);
        }
        if (!isfinite(largest(s->trial, n))) delta = -delta;
        else if (!shows) delta *= 1e3;
        else break;
    }
    *unknown(s, j) = s->point[j];
}

static void swap(double *a, double *b) {
    const double kept = *a;
    *a = *b;
    *b = kept;
}

/* Gaussian elimination with partial pivoting. The weight of a row is the reciprocal of its size. */
static INLINE bool find_step(Newton *s) {
    const int n = s->n;
    double *a = s->matrix, *b = s->step, *weight = s->weight;
    for (int i = 0; i < n; i++) {
        double size = 0;
        for (int j = 0; j < n; j++) size += fabs(a[i * n + j]) * size_of(s, j);
        weight[i] = 1 / size;
        b[i] = -s->residual[i] * weight[i];
        for (int j = 0; j < n; j++) a[i * n + j] *= weight[i];
    }
    for (int k = 0; k < n; k++) {
        int pivot = k;
        for (int i = k + 1; i < n; i++)
            if (fabs(a[i * n + k]) > fabs(a[pivot * n + k])) pivot = i;
        for (int j = k; j < n; j++) swap(&a[k * n + j], &a[pivot * n + j]);
        swap(&b[k], &b[pivot]);
        for (int i = k + 1; i < n; i++) {
            const double factor = a[i * n + k] / a[k * n + k];
            if (factor == 0) continue;
            for (int j = k + 1; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
            b[i] -= factor * b[k];
        }
    }
    for (int i = n - 1; i >= 0; i--) {
        for (int j = i + 1; j < n; j++) b[i] -= a[i * n + j] * b[j];
        b[i] /= a[i * n + i];
    }
    return isfinite(largest(b, n));
}

static double merit(const double *residual, const double *weight, int n) {
    double sum = 0;
    for (int i = 0; i < n; i++) sum += (residual[i] * weight[i]) * (residual[i] * weight[i]);
    return sum;
}

static INLINE void move(Newton *s, double share) {
    for (int i = 0; i < s->n; i++) *unknown(s, i) = s->point[i] + share * s->step[i];
    evaluate(s);
}

/* Takes as much of the step as lowers the residuals clearly, which also stops a square root's zigzag. */
static INLINE bool search(Newton *s) {
    const double before = merit(s->residual, s->weight, s->n);
    double share = 1;
    for (int i = 0; i < MAX_HALVINGS; i++, share /= 2) {
        move(s, share);
        const double after = merit(s->trial, s->weight, s->n);
        if (after < before && after <= (1 - 0.2 * share) * before) return true;
    }
    move(s, 0);
    return false;
}

static INLINE bool iterate(Newton *s) {
    const int n = s->n;
    evaluate(s);
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        sim_copy(s->residual, s->trial, n);
        const double worst = largest(s->residual, n);
        if (worst == 0 || !isfinite(worst)) return worst == 0;
        for (int i = 0; i < n; i++) s->point[i] = *unknown(s, i);
        for (int j = 0; j < n; j++) differentiate(s, j);
        if (!find_step(s)) return false;
        double length = 0;
        for (int i = 0; i < n; i++) length = sim_max(length, fabs(s->step[i]) / size_of(s, i));
        if (length < CONVERGED) {
            move(s, 1);
            if (!isfinite(largest(s->trial, n))) move(s, 0);
            return true;
        }
        if (!search(s)) return length < STALLED;
    }
    return false;
}

static void keep(const Newton *s, double *to) {
    for (int i = 0; i < s->n; i++) to[i] = *unknown(s, i);
}

static void return_to(Newton *s, const double *from) {
    for (int i = 0; i < s->n; i++) *unknown(s, i) = from[i];
    evaluate(s);
}

/* Goes away from the first guess, by this multiple of each unknown's size. */
static void displace(Newton *s, double distance) {
    for (int i = 0; i < s->n; i++) {
        const double size = fabs(s->first[i]) + cosim_model.variable[s->block->unknowns[i]].nominal;
        *unknown(s, i) = s->first[i] + distance * size * (1 + (double)i / s->n);
    }
}

/* Where the first guess fails, as it does at a point where a slope is zero, this begins beside it. */
static bool solve_nearby(Newton *s) {
    displace(s, 0.1);
    if (iterate(s)) return true;
    displace(s, -0.1);
    return iterate(s);
}

/* Shrinks the first guess's residuals by stages, and solves each from the one before. So it does not overshoot
 * to where the slopes say nothing, such as behind a valve that has shut. */
static bool solve_by_stages(Newton *s) {
    return_to(s, s->first);
    if (!isfinite(largest(s->trial, s->n))) return false;
    sim_copy(s->offset, s->trial, s->n);
    keep(s, s->kept);
    double left = 1, stride = 0.25;
    for (int stage = 0; stage < MAX_STAGES && left > 0 && stride > STALLED; stage++) {
        s->share = sim_max(0, left - stride);
        if (iterate(s)) {
            keep(s, s->kept);
            left = s->share, stride *= 2;
        } else {
            return_to(s, s->kept);
            stride = (left - s->share) / 4;
        }
    }
    s->share = 0;
    return left == 0;
}

/* Tries guesses ever further away, for a solution within every `min` and `max`. */
static bool solve_far_away(Newton *s) {
    for (int decade = 0; decade < MAX_DECADES; decade++) {
        for (int sign = 1; sign >= -1; sign -= 2) {
            displace(s, sign * pow(10, decade));
            if (iterate(s) && s->block->is_within(s->m)) return true;
        }
    }
    return false;
}

/* At the start there is no last solution to begin at, so this tries harder. It leaves the neighbourhood of the
 * start values only if they are plainly wrong: the equations are undefined there, or lead out of bounds. */
static bool solve_afresh(Newton *s) {
    if (!iterate(s) && !solve_nearby(s) && !solve_by_stages(s)) {
        return_to(s, s->first);
        return !isfinite(largest(s->trial, s->n)) && solve_far_away(s);
    }
    if (s->block->is_within(s->m)) return true;
    keep(s, s->kept);
    if (!solve_far_away(s)) return_to(s, s->kept);
    return true;
}

static INLINE Newton lay_out(Instance *m, const Block *block) {
    const int n = block->size;
    double *const room = m->newton + n * n;
    return (Newton){.m = m, .block = block, .n = n, .matrix = m->newton, .residual = room, .trial = room + n,
                    .step = room + 2 * n, .point = room + 3 * n, .first = room + 4 * n, .weight = room + 5 * n,
                    .offset = room + 6 * n, .kept = room + 7 * n};
}

/* With a Newton of its own, so that the compiler can keep that of the common case in registers. */
static void solve_with_care(Instance *m, const Block *block, bool is_first) {
    Newton s = lay_out(m, block);
    if (is_first ? solve_afresh(&s) : solve_nearby(&s)) return;
    return_to(&s, s.first);
    sim_fail(m, "found no solution for %s. If there is one, give start values near it", block->description);
}

/* Begins at the last solution, or else at the start values. */
void sim_solve(Instance *m, const Block *block) {
    const bool is_first = m->state->mode <= MODE_INITIALIZATION || m->is_ending_start;
    Newton s = lay_out(m, block);
    keep(&s, s.first);
    if (is_first || !iterate(&s)) solve_with_care(m, block, is_first);
}
