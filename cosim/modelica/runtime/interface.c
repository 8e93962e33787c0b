#include "interface.h"

#include <stdint.h>
#include <stdlib.h>

#define STARTING (MODE_INSTANTIATED | MODE_INITIALIZATION)
#define EXCHANGING (MODE_EVENT | MODE_CONTINUOUS)
#define RUNNING (EXCHANGING | MODE_STEP)
#define HYSTERESIS 1e-12 /* keeps an indicator off zero after an event, as FMI asks */

static const Model *const model = &cosim_model;

/* The status of a call that leaves the instance usable, even if it has failed. */
static Status report(Instance *m, bool succeeded) {
    const bool has_warned = m->has_warned;
    if (!succeeded) sim_log(m, STATUS_ERROR, "logStatusError", m->message);
    m->has_failed = m->has_warned = false;
    return !succeeded ? STATUS_ERROR : has_warned ? STATUS_WARNING : STATUS_OK;
}

/* The status of a call whose failure ends the run. */
static Status conclude(Instance *m, bool succeeded) {
    if (!succeeded) m->state->mode = MODE_FAILED;
    return report(m, succeeded);
}

static bool allows(Instance *m, int modes, const char *action) {
    if (!m) return false;
    m->has_failed = false;
    if (m->state->mode & modes) return true;
    report(m, sim_fail(m, "cannot %s %s", action, m->state->mode == MODE_FAILED ? "after an error" : "in this mode"));
    return false;
}

static bool has_count(Instance *m, size_t count, int expected) {
    if (!m) return false;
    if (count == (size_t)expected) return true;
    report(m, sim_fail(m, "expected an array of %d values, not %lu", expected, (unsigned long)count));
    return false;
}

Instance *api_create(const char *name, const char *token, bool is_co_simulation, void *environment,
                     void (*logger)(void)) {
    Instance *m = sim_create(name ? name : "", is_co_simulation);
    if (!m) return NULL;
    m->environment = environment;
    m->logger = logger;
    if (token && strcmp(token, model->token) == 0) return m;
    report(m, sim_fail(m, "the model description does not belong to this binary"));
    sim_destroy(m);
    return NULL;
}

Status api_refuse(Instance *m, const char *call) {
    return m ? report(m, sim_fail(m, "this FMU does not support this use of %s", call)) : STATUS_ERROR;
}

Status api_experiment(Instance *m, bool has_tolerance, double tolerance, double start) {
    if (!allows(m, MODE_INSTANTIATED, "set up the experiment")) return STATUS_ERROR;
    if (!isfinite(start) || (has_tolerance && !(tolerance > 0 && tolerance < 1)))
        return report(m, sim_fail(m, "the start time must be finite, and the tolerance between 0 and 1"));
    if (has_tolerance) m->state->tolerance = sim_max(tolerance, 1e-13);
    m->values[0] = start;
    m->state->is_stale = true;
    return STATUS_OK;
}

static Status enter(Instance *m, int from, Mode to, const char *action) {
    if (!allows(m, from, action)) return STATUS_ERROR;
    m->state->mode = to;
    return STATUS_OK;
}

Status api_enter_initialization(Instance *m) {
    return enter(m, MODE_INSTANTIATED, MODE_INITIALIZATION, "enter initialisation");
}

Status api_exit_initialization(Instance *m) {
    return allows(m, MODE_INITIALIZATION, "end initialisation") ? conclude(m, sim_start(m)) : STATUS_ERROR;
}

Status api_terminate(Instance *m) {
    if (m && m->state->mode == MODE_FAILED) return STATUS_OK;
    return enter(m, ~0, MODE_TERMINATED, "terminate");
}

Status api_reset(Instance *m) {
    if (!m) return STATUS_ERROR;
    sim_reset(m);
    return STATUS_OK;
}

static bool is_indicator(unsigned reference) {
    for (int i = 0; i < model->indicator_count; i++)
        if ((unsigned)model->relation[i].indicator == reference) return true;
    return false;
}

static const Variable *find(Instance *m, unsigned types, unsigned reference) {
    if (!m) return NULL;
    const bool exists = reference < (unsigned)model->visible_count || is_indicator(reference);
    if (exists && types & 1u << model->variable[reference].type) return &model->variable[reference];
    report(m, sim_fail(m, "no variable of this type has the value reference %u", reference));
    return NULL;
}

Status api_get(Instance *m, unsigned types, unsigned reference, double *value) {
    const Variable *variable = find(m, types, reference);
    if (!variable) return STATUS_ERROR;
    const bool is_state = reference >= 1 && reference <= (unsigned)model->state_count;
    const bool is_known = variable->access != ACCESS_COMPUTED || (is_state && !(m->state->mode & STARTING));
    if (!is_known && m->state->is_stale && !sim_refresh(m)) return report(m, false);
    const double found = m->values[reference];
    if (!isfinite(found)) return report(m, sim_are_finite(m, model->visible_count) && is_indicator(reference));
    if (variable->type != TYPE_REAL && (found < INT32_MIN || found > INT32_MAX))
        return report(m, sim_fail(m, "%s is %g, which does not fit a 32-bit Integer", variable->name, found));
    *value = found;
    return m->has_warned ? report(m, true) : STATUS_OK;
}

static const char *obstacle(const Instance *m, unsigned reference, double value) {
    const Variable *variable = &model->variable[reference];
    const int mode = m->state->mode;
    if (!(mode & (STARTING | RUNNING))) return "the run has ended";
    if (!isfinite(value)) return "the value is not finite";
    if (variable->literal_count && (value < 1 || value > variable->literal_count)) return "it has no such literal";
    if (mode & EXCHANGING && reference >= 1 && reference <= (unsigned)model->state_count) return NULL;
    if (variable->access == ACCESS_COMPUTED) return "the model computes it";
    if (variable->access == ACCESS_CONSTANT) return "it is a constant, or the model's structure depends on it";
    if (variable->access == ACCESS_INITIAL && !(mode & STARTING)) return "it is fixed once the run has begun";
    return NULL;
}

Status api_set(Instance *m, unsigned types, unsigned reference, double value) {
    const Variable *variable = find(m, types, reference);
    if (!variable) return STATUS_ERROR;
    const char *reason = obstacle(m, reference, value);
    if (reason) return report(m, sim_fail(m, "cannot set %s: %s", variable->name, reason));
    if (variable->type == TYPE_BOOLEAN) value = value != 0;
    if (value != m->values[reference]) {
        m->values[reference] = value;
        m->state->is_stale = m->state->is_event_due = true;
        m->state->is_retuned = m->state->is_retuned || variable->access == ACCESS_TUNABLE;
    }
    return STATUS_OK;
}

static Status duplicate(Instance *m, const void *from, void **saved) {
    if (!*saved && !(*saved = malloc(sim_state_size()))) return report(m, sim_fail(m, "out of memory"));
    memcpy(*saved, from, sim_state_size());
    return STATUS_OK;
}

Status api_save(Instance *m, void **saved) { return m && saved ? duplicate(m, m->state, saved) : STATUS_ERROR; }

Status api_restore(Instance *m, const void *saved) {
    if (!m || !saved) return STATUS_ERROR;
    memcpy(m->state, saved, sim_state_size());
    return STATUS_OK;
}

Status api_free_saved(void **saved) {
    if (saved) {
        free(*saved);
        *saved = NULL;
    }
    return STATUS_OK;
}

Status api_serialize(Instance *m, const void *saved, void *bytes, size_t size) {
    if (!m || !saved || !bytes) return STATUS_ERROR;
    if (size < sim_state_size()) return report(m, sim_fail(m, "the buffer is too small for the state"));
    memcpy(bytes, saved, sim_state_size());
    return STATUS_OK;
}

Status api_deserialize(Instance *m, const void *bytes, size_t size, void **saved) {
    if (!m || !bytes || !saved) return STATUS_ERROR;
    if (size != sim_state_size() || memcmp(bytes, m->state->token, TOKEN_SIZE) != 0)
        return report(m, sim_fail(m, "this state was not saved by this FMU"));
    *saved = NULL;
    return duplicate(m, bytes, saved);
}

Status api_step(Instance *m, double time, double length) {
    if (!allows(m, MODE_STEP, "take a step")) return STATUS_ERROR;
    const double now = m->values[0];
    if (!(length >= 0) || !isfinite(time + length))
        return report(m, sim_fail(m, "a step cannot have the length %g", length));
    if (!m->state->is_finished && fabs(time - now) > 1e-6 * length + 1e-9 * fabs(now))
        return report(m, sim_fail(m, "a step begins at t = %.15g, but the model is at t = %.15g", time, now));
    return conclude(m, sim_advance(m, time + length));
}

Status api_enter_event(Instance *m) {
    if (!allows(m, EXCHANGING, "enter event mode")) return STATUS_ERROR;
    /* This gives pre() the values from just before the event. Assertions wait for its end. */
    if (m->state->mode == MODE_CONTINUOUS && sim_refresh(m)) sim_remember(m, false);
    m->state->mode = MODE_EVENT;
    m->state->is_stale = true;
    m->has_failed = false;
    return STATUS_OK;
}

Status api_update_discrete(Instance *m, EventResult *result) {
    if (!allows(m, MODE_EVENT, "update discrete states")) return STATUS_ERROR;
    m->states_changed = false;
    const bool succeeded = sim_event(m) && sim_are_finite(m, model->varying_count);
    const double timer = sim_next_timer(m);
    *result = (EventResult){m->state->is_finished, m->states_changed, isfinite(timer), isfinite(timer) ? timer : 0};
    return conclude(m, succeeded);
}

Status api_enter_continuous(Instance *m) { return enter(m, MODE_EVENT, MODE_CONTINUOUS, "enter continuous mode"); }

Status api_complete_step(Instance *m, bool *is_event_due) {
    if (!allows(m, MODE_CONTINUOUS, "complete an integrator step")) return STATUS_ERROR;
    const bool succeeded = sim_refresh(m) && sim_accept(m);
    *is_event_due = sim_is_event_due(m);
    return conclude(m, succeeded && (*is_event_due || sim_are_finite(m, model->varying_count)));
}

Status api_set_time(Instance *m, double time) {
    if (!allows(m, STARTING | EXCHANGING, "set the time")) return STATUS_ERROR;
    m->state->is_stale = m->state->is_stale || time != m->values[0];
    m->values[0] = time;
    return STATUS_OK;
}

Status api_set_states(Instance *m, const double *states, size_t count) {
    if (!allows(m, EXCHANGING, "set the states") || !has_count(m, count, model->state_count)) return STATUS_ERROR;
    for (size_t i = 0; i < count; i++) m->x[i] = states[i];
    m->state->is_stale = true;
    return STATUS_OK;
}

Status api_get_states(Instance *m, double *states, size_t count) {
    if (!has_count(m, count, model->state_count)) return STATUS_ERROR;
    if (m->state->mode & STARTING && !sim_refresh(m)) return report(m, false);
    for (size_t i = 0; i < count; i++) states[i] = m->x[i];
    return STATUS_OK;
}

Status api_get_nominals(Instance *m, double *nominals, size_t count) {
    if (!has_count(m, count, model->state_count)) return STATUS_ERROR;
    for (size_t i = 0; i < count; i++) nominals[i] = model->variable[1 + i].nominal;
    return STATUS_OK;
}

/* The importer's integrator may have tried too long a step, so this asks it for another. */
static Status discard(Instance *m) {
    sim_log(m, STATUS_DISCARD, "logStatusDiscard", m->message);
    m->has_failed = false;
    return STATUS_DISCARD;
}

Status api_get_rates(Instance *m, double *rates, size_t count) {
    if (!has_count(m, count, model->state_count)) return STATUS_ERROR;
    if (!sim_refresh(m)) return discard(m);
    for (size_t i = 0; i < count; i++) {
        rates[i] = m->rates[i];
        if (!isfinite(rates[i]) && !sim_are_finite(m, model->varying_count)) return discard(m);
    }
    return STATUS_OK;
}

Status api_get_indicators(Instance *m, double *indicators, size_t count) {
    if (!has_count(m, count, model->indicator_count)) return STATUS_ERROR;
    if (!sim_refresh(m)) return discard(m);
    for (size_t i = 0; i < count; i++) {
        const double z = m->values[model->relation[i].indicator];
        const double side = m->values[model->relation[i].held] != 0 ? 1 : -1;
        indicators[i] = isnan(z) ? side : sim_max(-1e150, sim_min(z, 1e150)) + side * HYSTERESIS;
    }
    return STATUS_OK;
}
