/* One instance of the model, apart from any version of FMI. A function that gives `false` has left its
 * reason in `message`. */
#ifndef COSIM_INSTANCE_H
#define COSIM_INSTANCE_H

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <string.h>

#include "model.h"

#define STAGES 7
#define MESSAGE_SIZE 1024
#define TOKEN_SIZE 40

typedef enum {
    MODE_INSTANTIATED = 1,
    MODE_INITIALIZATION = 2,
    MODE_EVENT = 4,
    MODE_CONTINUOUS = 8,
    MODE_STEP = 16,
    MODE_TERMINATED = 32,
    MODE_FAILED = 64
} Mode;

/* The first four are FMI's statuses. */
typedef enum { STATUS_OK, STATUS_WARNING, STATUS_DISCARD, STATUS_ERROR } Status;

/* What `auto` has measured over the last few steps, to choose the cheaper integrator. */
typedef struct {
    int steps, whole_steps, wait, patience;
    double work, span, rival_cost, rival_step;
    bool is_trial;
} Contest;

/* All that a saved state holds, in one piece with no pointers. */
typedef struct {
    char token[TOKEN_SIZE];
    Mode mode;
    double tolerance, step, factored_step;
    bool is_stale;       /* something was set since the last evaluation */
    bool is_retuned;     /* and it was a parameter */
    bool is_event_due;   /* something was set since the last event */
    bool is_finished;    /* the model has called terminate() */
    bool is_stiff, has_jacobian;
    Contest contest;
    double numbers[]; /* the values, the warnings given, the Jacobian and its factors */
} State;

struct Instance {
    State *state;
    double *values, *x, *rates, *warned, *jacobian, *factors; /* within `state` */

    /* Room to work in. `start` is the values at the beginning of the step being taken, and the stages lie
     * one after the other. */
    double *start, *kept, *stage[STAGES], *middle, *base, *change, *residual, *scale, *held, *newton;
    long fuel; /* the passes that while-loops have left in this evaluation */
    bool is_jacobian_fresh, has_failed, has_warned, states_changed;
    bool is_ending_start; /* the loops that initialisation did not need are being solved for the first time */
    char message[MESSAGE_SIZE];

    bool is_co_simulation;
    char *name;
    void *environment;
    void (*logger)(void); /* of the type that the version of FMI gives it */
};

/* Defined by the FMI layer. */
void sim_log(Instance *m, Status status, const char *category, const char *message);

/* instance.c */
Instance *sim_create(const char *name, bool is_co_simulation);
void sim_destroy(Instance *m);
void sim_reset(Instance *m);
size_t sim_state_size(void);
bool sim_fail(Instance *m, const char *format, ...);
void sim_warn(Instance *m, int number, const char *format, ...);
void sim_terminate(Instance *m, const char *format, ...);
bool sim_are_finite(Instance *m, int count);

/* events.c */
bool sim_run(Instance *m, Function *function);
bool sim_rates(Instance *m);
bool sim_refresh(Instance *m);
bool sim_start(Instance *m);
bool sim_event(Instance *m);
bool sim_accept(Instance *m);
void sim_remember(Instance *m, bool with_discrete);
bool sim_has_crossed(const Instance *m, const double *values, int relation);
bool sim_is_event_due(const Instance *m);
double sim_next_timer(const Instance *m);

/* newton.c */
void sim_solve(Instance *m, const Block *block);

/* explicit.c and stiff.c: one step of length h from `start`, which ends at `time`. Each leaves the new states
 * and their derivatives in the values, and gives the error as a share of what is allowed. */
double sim_explicit_step(Instance *m, double h, double time);
double sim_stiff_step(Instance *m, double h, double time);

/* advance.c */
bool sim_advance(Instance *m, double end);

/* Unlike fmin and fmax, these pass a NaN on. */
static inline double sim_min(double a, double b) { return a < b || isnan(a) ? a : b; }
static inline double sim_max(double a, double b) { return a > b || isnan(a) ? a : b; }
static inline double sim_sign(double a) { return a > 0 ? 1 : a < 0 ? -1 : a; }
static inline bool sim_defined(double a) { return !isnan(a); }

static inline void sim_copy(double *to, const double *from, int count) {
    memcpy(to, from, (size_t)count * sizeof *to);
}

/* The error allowed in state i. Near zero it is absolute, from the state's nominal value. */
static inline double sim_allowed(const Instance *m, int i) {
    const double before = fabs(m->start[1 + i]), after = fabs(m->x[i]);
    return m->state->tolerance * ((before > after ? before : after) + 0.01 * cosim_model.variable[1 + i].nominal);
}

/* The worst of the errors in `change`, as a share of what is allowed. */
static inline double sim_error(const Instance *m) {
    double worst = 0, sum = 0;
    for (int i = 0; i < cosim_model.state_count; i++) {
        const double share = fabs(m->change[i]) / sim_allowed(m, i);
        worst = share > worst ? share : worst;
        sum += share + m->x[i];
    }
    return isfinite(sum) ? worst : INFINITY;
}

#endif
