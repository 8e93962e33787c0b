/* Newton's method for algebraic loops, with a line search and a Jacobian by differences. */
#include "instance.h"

#define MAX_ITERATIONS 100
#define MAX_HALVINGS 60
#define CONVERGED 1e-11 /* a step this small, relative to the unknowns, ends the iteration */
#define STALLED 1e-8    /* and so does this one, if rounding leaves no better point */

typedef struct {
    Instance *m;
    const Block *block;
    int n;
    double *matrix, *residual, *trial, *step, *point, *first;
} Newton;

static double *unknown(const Newton *s, int i) { return &s->m->values[s->block->unknowns[i]]; }

static double size_of(const Newton *s, int i) {
    return fabs(s->point[i]) + 0.01 * cosim_model.variable[s->block->unknowns[i]].nominal;
}

static double largest(const double *numbers, int n) {
    double found = 0;
    for (int i = 0; i < n; i++) found = sim_max(found, fabs(numbers[i]));
    return found;
}

/* One column. The difference grows until it shows through rounding, and turns round at the edge of a domain. */
static void differentiate(Newton *s, int j) {
    const int n = s->n;
    double delta = 1e-8 * size_of(s, j);
    for (int attempt = 0; attempt < 6; attempt++) {
        *unknown(s, j) = s->point[j] + delta;
        s->block->residuals(s->m, s->trial);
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
static bool find_step(Newton *s, double *weight) {
    const int n = s->n;
    double *a = s->matrix, *b = s->step;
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

static void move(Newton *s, double share) {
    for (int i = 0; i < s->n; i++) *unknown(s, i) = s->point[i] + share * s->step[i];
    s->block->residuals(s->m, s->trial);
}

/* Takes as much of the step as lowers the residuals clearly, which also stops a square root's zigzag. */
static bool search(Newton *s, const double *weight) {
    const double before = merit(s->residual, weight, s->n);
    double share = 1;
    for (int i = 0; i < MAX_HALVINGS; i++, share /= 2) {
        move(s, share);
        const double after = merit(s->trial, weight, s->n);
        if (after < before && after <= (1 - 0.2 * share) * before) return true;
    }
    move(s, 0);
    return false;
}

static bool iterate(Newton *s, double *weight) {
    const int n = s->n;
    s->block->residuals(s->m, s->trial);
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        sim_copy(s->residual, s->trial, n);
        const double worst = largest(s->residual, n);
        if (worst == 0 || !isfinite(worst)) return worst == 0;
        for (int i = 0; i < n; i++) s->point[i] = *unknown(s, i);
        for (int j = 0; j < n; j++) differentiate(s, j);
        if (!find_step(s, weight)) return false;
        double length = 0;
        for (int i = 0; i < n; i++) length = sim_max(length, fabs(s->step[i]) / size_of(s, i));
        if (length < CONVERGED) {
            move(s, 1);
            if (!isfinite(largest(s->trial, n))) move(s, 0);
            return true;
        }
        if (!search(s, weight)) return length < STALLED;
    }
    return false;
}

/* Begins at the last solution. If that fails, as it does at a point where a slope is zero, it begins beside it. */
void sim_solve(Instance *m, const Block *block) {
    const int n = block->size;
    double *room = m->newton + n * n, *weight = room + 5 * n;
    Newton s = {m, block, n, m->newton, room, room + n, room + 2 * n, room + 3 * n, room + 4 * n};
    for (int i = 0; i < n; i++) s.first[i] = *unknown(&s, i);
    for (int attempt = 1; attempt <= 3; attempt++) {
        if (iterate(&s, weight)) return;
        for (int i = 0; i < n; i++) {
            const double size = fabs(s.first[i]) + cosim_model.variable[block->unknowns[i]].nominal;
            *unknown(&s, i) = s.first[i] + (attempt == 1 ? 0.1 : -0.1) * size * (1 + (double)i / n);
        }
    }
    for (int i = 0; i < n; i++) *unknown(&s, i) = s.first[i];
    block->residuals(m, s.trial);
    sim_fail(m, "found no solution for %s. If there is one, give start values near it", block->description);
}
