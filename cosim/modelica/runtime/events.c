/* Evaluating the model, at the start, at events and between them.
 *
 * An event has two loops. The inner one brings the held relations into line with their indicators, and has no
 * lasting effect. The outer one applies reinit() and moves pre() on, until nothing changes. */
#include "instance.h"

#define MAX_PASSES 100
#define LOOP_FUEL 1000000L
#define NOISE 1e-9 /* an indicator this small does not keep a relation flipping */

static const Model *const model = &cosim_model;

bool sim_run(Instance *m, Function *function) {
    m->has_failed = false;
    m->fuel = LOOP_FUEL;
    function(m);
    return !m->has_failed;
}

static void evaluate(Instance *m) {
    model->derivatives(m);
    model->outputs(m);
}

static bool is_starting(const Instance *m) { return m->state->mode <= MODE_INITIALIZATION; }

bool sim_has_crossed(const Instance *m, const double *values, int relation) {
    const Relation *r = &model->relation[relation];
    double z = values[r->indicator];
    bool is_strict = r->is_strict;
    if (isnan(z)) return false; /* it lies in a branch that is not taken */
    if (relation >= model->indicator_count) {
        /* A timer switches at its instant, even where rounding has put that a little later. */
        z = values[0] - z;
        if (!is_starting(m)) z += 4 * DBL_EPSILON * fabs(values[0]), is_strict = false;
    }
    return (is_strict ? z > 0 : z >= 0) != (values[r->held] != 0);
}

static bool update_relations(Instance *m, double noise) {
    bool changed = false;
    for (int i = 0; i < model->relation_count; i++) {
        const Relation *r = &model->relation[i];
        const bool is_noise = i < model->indicator_count && fabs(m->values[r->indicator]) < noise;
        if (!is_noise && sim_has_crossed(m, m->values, i)) {
            m->values[r->held] = m->values[r->held] == 0;
            changed = true;
        }
    }
    return changed;
}

static bool settle(Instance *m, Function *function) {
    const int patience = model->relation_count + 2;
    for (int pass = 0; pass < patience + MAX_PASSES; pass++) {
        const bool succeeded = sim_run(m, function);
        if (!update_relations(m, pass < patience ? 0 : NOISE)) return succeeded;
    }
    sim_run(m, function);
    int i = 0;
    while (i + 1 < model->relation_count && !sim_has_crossed(m, m->values, i)) i++;
    return sim_fail(m, "%s contradicts itself: each of its values leads to the other",
                    model->variable[model->relation[i].held].name);
}

static bool are_rates_finite(Instance *m) {
    double suspect = 0; /* a double, and no early return, so that the loop vectorises */
    for (int i = 0; i < model->state_count; i++) suspect = fabs(m->rates[i]) <= DBL_MAX ? suspect : 1;
    return suspect == 0 || sim_are_finite(m, model->varying_count);
}

/* The derivatives, with the relations held. */
bool sim_rates(Instance *m) {
    const bool succeeded = sim_run(m, model->derivatives) && are_rates_finite(m);
    if (succeeded || !model->indicator_count) return succeeded;
    /* To find a switch, a step must pass it. In `if x > 0 then sqrt(x) else 0`, only the other branch can. */
    for (int i = 0; i < model->relation_count; i++) m->held[i] = m->values[model->relation[i].held];
    const bool rescued = settle(m, evaluate) && are_rates_finite(m);
    for (int i = 0; i < model->relation_count; i++) m->values[model->relation[i].held] = m->held[i];
    return rescued;
}

static bool differs(double a, double b) { return a != b && !(isnan(a) && isnan(b)); }

static bool has_discrete_change(const Instance *m) {
    for (int i = 0; i < model->memory_count; i++) {
        const Memory *memory = &model->memory[i];
        if (memory->is_discrete && differs(m->values[memory->variable], m->values[memory->previous])) return true;
    }
    return false;
}

void sim_remember(Instance *m, bool with_discrete) {
    for (int i = 0; i < model->memory_count; i++) {
        const Memory *memory = &model->memory[i];
        if (with_discrete || !memory->is_discrete) m->values[memory->previous] = m->values[memory->variable];
    }
}

static bool initialize(Instance *m) {
    return sim_run(m, model->parameters) && sim_run(m, model->guess) && settle(m, model->initialize);
}

/* Brings all values into line with what has been set. */
bool sim_refresh(Instance *m) {
    State *s = m->state;
    if (!s->is_stale || s->mode == MODE_FAILED) return true;
    if (is_starting(m)) {
        if (!initialize(m)) return false;
        sim_remember(m, true);
        if (!settle(m, evaluate)) return false;
    } else if (s->is_retuned && !sim_run(m, model->parameters)) {
        return false;
    } else if (s->mode == MODE_CONTINUOUS) {
        if (!sim_rates(m) || !sim_run(m, model->outputs)) return false;
    } else if (!settle(m, evaluate)) {
        return false;
    }
    s->is_stale = s->is_retuned = false;
    return true;
}

/* Ends initialisation. */
bool sim_start(Instance *m) {
    State *s = m->state;
    if (!initialize(m) || !sim_run(m, model->check_start)) return false;
    sim_remember(m, true);
    s->mode = m->is_co_simulation ? MODE_STEP : MODE_EVENT;
    s->is_stale = true;
    m->is_ending_start = true;
    const bool succeeded = m->is_co_simulation ? sim_event(m) : sim_refresh(m);
    m->is_ending_start = false;
    return succeeded && sim_are_finite(m, model->visible_count);
}

static bool apply_reinits(Instance *m) {
    bool applied = false;
    for (int i = 0; i < model->reinit_count; i++) {
        const Reinit *reinit = &model->reinit[i];
        if (m->values[reinit->condition] != 0) {
            m->values[reinit->state] = m->values[reinit->value];
            applied = m->states_changed = true;
        }
    }
    return applied;
}

bool sim_event(Instance *m) {
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        if (!sim_refresh(m) || !sim_run(m, model->check_event)) return false;
        m->state->is_stale = apply_reinits(m) || has_discrete_change(m);
        sim_remember(m, true);
        if (!m->state->is_stale) {
            m->state->is_event_due = false;
            return sim_run(m, model->check);
        }
    }
    return sim_fail(m, "an event does not end: its discrete variables still change after %d passes", MAX_PASSES);
}

bool sim_is_event_due(const Instance *m) {
    for (int i = 0; i < model->relation_count; i++)
        if (sim_has_crossed(m, m->values, i)) return true;
    return has_discrete_change(m);
}

/* Takes the values as part of the solution. If an event is due, its end does the checking. */
bool sim_accept(Instance *m) {
    sim_remember(m, false);
    return sim_is_event_due(m) || sim_run(m, model->check);
}

double sim_next_timer(const Instance *m) {
    double next = INFINITY;
    for (int i = model->indicator_count; i < model->relation_count; i++) {
        const Relation *r = &model->relation[i];
        if (m->values[r->held] == 0 && m->values[r->indicator] < next) next = m->values[r->indicator];
    }
    return next;
}
