/* An instance's memory and messages. */
#include "instance.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static const Model *const model = &cosim_model;

size_t sim_state_size(void) {
    const int count = model->variable_count + model->warning_count + 2 * model->entry_count;
    return sizeof(State) + (size_t)count * sizeof(double);
}

/* Hands out the room to work in. It does so at once, so that a step allocates nothing. */
static bool allocate_room(Instance *m) {
    const size_t n = (size_t)model->state_count, all = (size_t)model->variable_count;
    const size_t block = (size_t)model->largest_block, relations = (size_t)model->relation_count;
    double **const vectors[] = {&m->middle, &m->base, &m->change, &m->residual, &m->scale};
    const size_t vector_count = sizeof vectors / sizeof *vectors;
    double *next = calloc(2 * all + (STAGES + vector_count) * n + relations + block * (block + 8), sizeof *next);
    if (!next) return false;
    m->start = next, next += all;
    m->kept = next, next += all;
    for (int i = 0; i < STAGES; i++) m->stage[i] = next, next += n;
    for (size_t i = 0; i < vector_count; i++) *vectors[i] = next, next += n;
    m->held = next;
    m->newton = next + relations;
    return true;
}

Instance *sim_create(const char *name, bool is_co_simulation) {
    Instance *m = calloc(1, sizeof *m);
    if (!m) return NULL;
    m->state = malloc(sim_state_size());
    m->name = malloc(strlen(name) + 1);
    if (!m->state || !m->name || !allocate_room(m)) {
        sim_destroy(m);
        return NULL;
    }
    memcpy(m->name, name, strlen(name) + 1);
    m->is_co_simulation = is_co_simulation;
    m->values = m->state->numbers;
    m->x = m->values + 1;
    m->rates = m->x + model->state_count;
    m->warned = m->values + model->variable_count;
    m->jacobian = m->warned + model->warning_count;
    m->factors = m->jacobian + model->entry_count;
    sim_reset(m);
    return m;
}

void sim_destroy(Instance *m) {
    if (!m) return;
    free(m->start);
    free(m->name);
    free(m->state);
    free(m);
}

void sim_reset(Instance *m) {
    State *s = m->state;
    memset(s, 0, sim_state_size());
    snprintf(s->token, sizeof s->token, "%s", model->token);
    s->mode = MODE_INSTANTIATED;
    s->tolerance = model->tolerance;
    s->is_stale = true;
    s->is_stiff = model->solver == SOLVER_STIFF;
    for (int i = 0; i < model->variable_count; i++) m->values[i] = model->variable[i].start;
}

/* Keeps the first reason, since later ones follow from it. */
bool sim_fail(Instance *m, const char *format, ...) {
    if (!m->has_failed) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(m->message, sizeof m->message, format, arguments);
        va_end(arguments);
    }
    m->has_failed = true;
    return false;
}

static void say(Instance *m, Status status, const char *category, const char *format, va_list arguments) {
    char message[MESSAGE_SIZE];
    vsnprintf(message, sizeof message, format, arguments);
    sim_log(m, status, category, message);
}

/* Each warning is given once in a run. */
void sim_warn(Instance *m, int number, const char *format, ...) {
    if (m->warned[number] != 0) return;
    m->warned[number] = 1;
    m->has_warned = true;
    va_list arguments;
    va_start(arguments, format);
    say(m, STATUS_WARNING, "logStatusWarning", format, arguments);
    va_end(arguments);
}

void sim_terminate(Instance *m, const char *format, ...) {
    if (m->state->is_finished) return;
    m->state->is_finished = true;
    va_list arguments;
    va_start(arguments, format);
    say(m, STATUS_OK, "logEvents", format, arguments);
    va_end(arguments);
}

static bool is_finite_within(Instance *m, int first, int end) {
    for (int i = first; i < end; i++)
        if (!isfinite(m->values[i]))
            return sim_fail(m, "%s is %s", model->variable[i].name,
                            isnan(m->values[i]) ? "undefined, as sqrt(-1) and 0/0 are" : "infinite");
    return true;
}

/* Looks at the first `count` values in the order in which they are computed, so as to name the cause. */
bool sim_are_finite(Instance *m, int count) {
    const int rates = 1 + model->state_count, others = rates + model->state_count;
    return is_finite_within(m, model->varying_count, count) && is_finite_within(m, 1, rates) &&
           is_finite_within(m, others, model->varying_count) && is_finite_within(m, rates, others);
}
