/* What the generated model.c gives the runtime.
 *
 * All of a model's variables are doubles in one array: the time, the states, their derivatives, the other
 * varying variables, the parameters, and last those that an importer does not see. */
#ifndef COSIM_MODEL_H
#define COSIM_MODEL_H

#include <stdbool.h>

typedef struct Instance Instance;
typedef void Function(Instance *m);

typedef enum { TYPE_REAL, TYPE_INTEGER, TYPE_BOOLEAN, TYPE_ENUMERATION } Type;
typedef enum { SOLVER_EXPLICIT, SOLVER_STIFF, SOLVER_AUTO } Solver;

typedef enum {
    ACCESS_COMPUTED,
    ACCESS_CONSTANT,
    ACCESS_INITIAL, /* can be set until initialisation ends */
    ACCESS_TUNABLE,
    ACCESS_INPUT
} Access;

typedef struct {
    const char *name;
    double start, nominal;
    Type type;
    int literal_count;
    Access access;
} Variable;

/* A comparison whose result is held between events. The first `indicator_count` are true while their
 * indicator is above zero. The others are timers: true from the time that their indicator gives. */
typedef struct {
    int held, indicator;
    bool is_strict;
} Relation;

/* A variable and its pre(). */
typedef struct {
    int variable, previous;
    bool is_discrete;
} Memory;

typedef struct {
    int state, condition, value;
} Reinit;

/* Equations that are solved together, by changing `unknowns` until the residuals are zero. */
typedef struct {
    int size;
    const int *unknowns;
    void (*residuals)(Instance *m, double *residual);
    bool (*is_within)(Instance *m); /* whether its variables keep to their `min` and `max` */
    const char *description;
} Block;

typedef struct {
    const char *token;
    Solver solver;
    double tolerance;

    Function *parameters;  /* computes the dependent parameters, and checks them all */
    Function *guess;       /* gives the unknowns of blocks their start values */
    Function *initialize;  /* solves the initial equations */
    Function *derivatives; /* computes the derivatives, and only what they need */
    Function *outputs;     /* computes the rest, after `derivatives` */
    Function *check_start, *check_event, *check; /* assertions: initial, in when-clauses, and the others */

    const Variable *variable;
    const Relation *relation;
    const Memory *memory;
    const Reinit *reinit;
    int variable_count, relation_count, memory_count, reinit_count;
    int state_count, varying_count, visible_count, indicator_count, warning_count, largest_block;

    /* The Jacobian with its fill-in, as compressed rows. Row and column i belong to the state order[i].
     * States of one colour share no derivative. An entry has its column's colour, or -1 if it is fill-in. */
    const int *order, *row_starts, *columns, *diagonals, *state_colours, *entry_colours;
    int entry_count, colour_count;
} Model;

extern const Model cosim_model;

#endif
