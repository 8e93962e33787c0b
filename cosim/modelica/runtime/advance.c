/* Co-simulation: the choice of step and of integrator, and the location of events. */
#include "instance.h"

#define MAX_STEPS 10000000L /* within one communication step */
#define MAX_QUICK_EVENTS 1000
#define CONTEST_STEPS 30
#define MAX_PATIENCE 128

static const Model *const model = &cosim_model;

/* One communication step. Time counts from its beginning, so that short steps work late in a run too. */
typedef struct {
    double origin, end, length, done, last_event;
    int quick_events;
} Span;

/* The values that a step changes. Parameters lie between the varying ones and the hidden ones. */
static void copy_values(double *to, const double *from) {
    const int hidden = model->visible_count;
    sim_copy(to, from, model->varying_count);
    sim_copy(to + hidden, from + hidden, model->variable_count - hidden);
}

static double try_step(Instance *m, double h, double time) {
    return m->state->is_stiff ? sim_stiff_step(m, h, time) : sim_explicit_step(m, h, time);
}

static void change_integrator(State *s) {
    const double step = s->step;
    s->is_stiff = !s->is_stiff;
    s->has_jacobian = false;
    if (s->contest.is_trial) s->step = s->contest.rival_step;
    s->contest.rival_step = step;
}

/* `auto` now and then gives the other integrator a few steps, and keeps whichever does less work per unit of
 * time. Both control their error, so the choice bears only on speed. The loser waits longer each time. */
static void hold_contest(State *s, double h, bool is_whole) {
    Contest *c = &s->contest;
    c->span += h;
    c->whole_steps += is_whole;
    if (++c->steps < CONTEST_STEPS) return;
    const double cost = c->work / c->span;
    if (c->is_trial) {
        const bool has_won = cost < c->rival_cost;
        if (!has_won) change_integrator(s);
        c->patience = has_won ? 1 : c->patience < MAX_PATIENCE ? 2 * c->patience + 1 : c->patience;
        c->wait = c->patience;
        c->is_trial = false;
    } else if ((s->is_stiff || 3 * c->whole_steps < c->steps) && --c->wait < 0) {
        change_integrator(s);
        c->rival_cost = cost;
        c->is_trial = true;
    }
    c->steps = c->whole_steps = 0;
    c->work = c->span = 0;
}

static int first_crossed(const Instance *m, const double *values) {
    for (int i = 0; i < model->indicator_count; i++)
        if (sim_has_crossed(m, values, i)) return i;
    return -1;
}

/* Looks at the indicators half-way through a step, since the states' error says nothing about them. Gives the
 * factor by which the step may grow for them to stay nearly straight, or 0 if one crosses zero and returns. */
static double watch_indicators(Instance *m) {
    double bend = 0;
    copy_values(m->kept, m->values);
    sim_copy(m->x, m->middle, model->state_count);
    m->values[0] = (m->start[0] + m->kept[0]) / 2;
    if (sim_rates(m)) sim_run(m, model->outputs);
    for (int i = 0; i < model->indicator_count; i++) {
        const int at = model->relation[i].indicator;
        const double a = m->start[at], b = m->values[at], c = m->kept[at];
        bend = fmax(bend, fabs(b - (a + c) / 2) / (fmax(fabs(a), fabs(c)) + fabs(b) + m->state->tolerance));
        if (sim_has_crossed(m, m->values, i) && !sim_has_crossed(m, m->kept, i)) bend = INFINITY;
    }
    copy_values(m->values, m->kept);
    return sqrt(0.02 / (bend + 1e-9));
}

static bool give_up(Instance *m) {
    char cause[MESSAGE_SIZE] = "the solution may grow without bound";
    if (m->has_failed || !sim_are_finite(m, model->varying_count)) memcpy(cause, m->message, sizeof cause);
    copy_values(m->values, m->start);
    m->has_failed = false;
    return sim_fail(m, "no step from t = %.9g meets the tolerance: %s", m->values[0], cause);
}

/* Takes one step under error control, towards `stop`, which is `left` away. Gives its length, or 0. */
static double take_step(Instance *m, const Span *span, double left, double stop) {
    State *s = m->state;
    const double shortest = 4 * DBL_EPSILON * sim_max(span->done, 1e-9 * span->length);
    const double shortest_watched = 1e-4 * span->length;
    bool may_change = model->solver == SOLVER_AUTO, may_grow = true;
    for (;;) {
        const bool is_whole = left <= 1.0001 * s->step;
        const double h = is_whole ? left : left / ceil(left / s->step);
        const double error = try_step(m, h, is_whole ? stop : span->origin + (span->done + h));
        double factor = error < 1e-4 ? 5 : isfinite(error) ? 0.9 * pow(error, s->is_stiff ? -0.25 : -0.2) : 0;
        factor = sim_max(0.2, sim_min(factor, may_grow ? 5 : 1));
        if (error <= 1) {
            const bool has_outputs = sim_run(m, model->outputs);
            if (!has_outputs && first_crossed(m, m->values) < 0) return 0;
            const double straight = model->indicator_count ? watch_indicators(m) : INFINITY;
            if (straight >= 0.3 || h <= shortest_watched) {
                const double next = sim_min(h * factor, sim_max(h * straight, shortest_watched));
                s->step = is_whole && next >= h ? sim_max(s->step, next) : next;
                if (model->solver == SOLVER_AUTO) hold_contest(s, h, is_whole);
                return h;
            }
            factor = 0.5;
        }
        s->step = h * factor;
        may_grow = false;
        if (s->step < shortest) {
            if (!may_change) return give_up(m);
            s->contest.is_trial = may_change = false;
            change_integrator(s);
            s->step = left;
        }
        copy_values(m->values, m->start);
    }
}

/* Shortens a step that has passed a switch, until it ends just after it. Each guess is a real step, so the
 * event is as accurate as the rest. Regula falsi, with every third guess a bisection if it lags. */
static double locate(Instance *m, const Span *span, double h) {
    const double resolution = 4 * DBL_EPSILON * sim_max(fabs(m->values[0]), span->length);
    double low = 0, high = h, width = h;
    int watched = first_crossed(m, m->values), side = 0;
    double z_low = m->start[model->relation[watched].indicator];
    double z_high = m->values[model->relation[watched].indicator];
    copy_values(m->kept, m->values);
    for (int guess = 1; high - low > resolution; guess++) {
        double at = low + (high - low) * z_low / (z_low - z_high);
        if (!(at >= low && at <= high) || (guess % 3 == 0 && high - low > width / 2)) at = (low + high) / 2;
        if (guess % 3 == 0) width = high - low;
        at = sim_max(low + resolution / 2, sim_min(at, high - resolution / 2));
        copy_values(m->values, m->start);
        if (!isfinite(try_step(m, at, span->origin + (span->done + at)))) return -at;
        sim_run(m, model->outputs);
        const int crossed = first_crossed(m, m->values);
        if (crossed < 0) {
            low = at, z_low = m->values[model->relation[watched].indicator];
            if (side < 0) z_high /= 2;
            side = -1;
            continue;
        }
        if (!sim_has_crossed(m, m->values, watched)) {
            watched = crossed;
            z_low = low == 0 ? m->start[model->relation[watched].indicator] : NAN;
        }
        high = at, z_high = m->values[model->relation[watched].indicator];
        if (side > 0) z_low /= 2;
        side = 1;
        copy_values(m->kept, m->values);
    }
    copy_values(m->values, m->kept);
    return high;
}

static bool handle_event(Instance *m, Span *span) {
    State *s = m->state;
    const int crossed = first_crossed(m, m->values);
    const double quick = 1e-8 * span->length + 1e-13 * fabs(m->values[0]);
    span->quick_events = crossed >= 0 && span->done - span->last_event < quick ? span->quick_events + 1 : 0;
    span->last_event = span->done;
    m->has_failed = false;
    if (span->quick_events > MAX_QUICK_EVENTS)
        return sim_fail(m, "%s chatters at t = %.9g: it switches back and forth while time stands still. "
                           "Give it hysteresis with a 'when', or make the switch gradual",
                        model->variable[model->relation[crossed].held].name, m->values[0]);
    s->is_stale = true;
    s->has_jacobian = false;
    return sim_event(m);
}

static bool step_once(Instance *m, Span *span) {
    const double timer = sim_next_timer(m);
    const bool is_last = timer >= span->end - 4 * DBL_EPSILON * fabs(span->end);
    const double target = is_last ? span->length : timer - span->origin, left = target - span->done;
    copy_values(m->start, m->values);
    m->is_jacobian_fresh = false;
    double h = 0;
    if (left > 0) {
        h = take_step(m, span, left, is_last ? span->end : timer);
        if (h == 0) return false;
        if (first_crossed(m, m->values) >= 0) h = locate(m, span, h);
    } else {
        m->values[0] = timer;
    }
    if (h < 0) { /* a guess failed, so come closer in shorter steps */
        copy_values(m->values, m->start);
        m->state->step = -h / 2;
        return true;
    }
    span->done = h == left ? target : span->done + h;
    return sim_accept(m) && (!sim_is_event_due(m) || handle_event(m, span));
}

bool sim_advance(Instance *m, double end) {
    State *s = m->state;
    if (s->is_event_due && !sim_event(m)) return false;
    Span span = {m->values[0], end, end - m->values[0], 0, 0, 0};
    if (s->step == 0) s->step = 1e-4 * span.length;
    for (long steps = 0; span.done < span.length && !s->is_finished; steps++) {
        if (steps == MAX_STEPS)
            return sim_fail(m, "%ld steps came only as far as t = %.9g. Does a noEvent() switch back and forth?",
                            steps, m->values[0]);
        if (!step_once(m, &span)) return false;
    }
    m->has_failed = false;
    return sim_are_finite(m, model->varying_count);
}
