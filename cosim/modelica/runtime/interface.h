/* The calls of FMI, as far as versions 2 and 3 agree. Each checks its arguments, and logs why it fails. */
#ifndef COSIM_INTERFACE_H
#define COSIM_INTERFACE_H

#include "instance.h"

typedef struct {
    bool is_finished, states_changed, has_timer;
    double timer;
} EventResult;

Instance *api_create(const char *name, const char *token, bool is_co_simulation, void *environment,
                     void (*logger)(void));
Status api_refuse(Instance *m, const char *call);
Status api_experiment(Instance *m, bool has_tolerance, double tolerance, double start);
Status api_enter_initialization(Instance *m);
Status api_exit_initialization(Instance *m);
Status api_terminate(Instance *m);
Status api_reset(Instance *m);

/* `types` has the bit 1 << type for each type that the call may reach. */
Status api_get(Instance *m, unsigned types, unsigned reference, double *value);
Status api_set(Instance *m, unsigned types, unsigned reference, double value);

Status api_save(Instance *m, void **saved);
Status api_restore(Instance *m, const void *saved);
Status api_free_saved(void **saved);
Status api_serialize(Instance *m, const void *saved, void *bytes, size_t size);
Status api_deserialize(Instance *m, const void *bytes, size_t size, void **saved);

Status api_step(Instance *m, double time, double length);

Status api_enter_event(Instance *m);
Status api_update_discrete(Instance *m, EventResult *result);
Status api_enter_continuous(Instance *m);
Status api_complete_step(Instance *m, bool *is_event_due);
Status api_set_time(Instance *m, double time);
Status api_set_states(Instance *m, const double *states, size_t count);
Status api_get_states(Instance *m, double *states, size_t count);
Status api_get_nominals(Instance *m, double *nominals, size_t count);
Status api_get_rates(Instance *m, double *rates, size_t count);
Status api_get_indicators(Instance *m, double *indicators, size_t count);

/* The bodies of the functions that get and set arrays of one C type. */
#define API_GET(types, CType)                                                      \
    Status worst = STATUS_OK;                                                      \
    for (size_t i = 0; i < count && worst <= STATUS_WARNING; i++) {                \
        double value = 0;                                                          \
        const Status status = api_get(instance, types, references[i], &value);     \
        values[i] = (CType)value;                                                  \
        if (status > worst) worst = status;                                        \
    }                                                                              \
    return (int)worst

#define API_SET(types)                                                             \
    Status status = STATUS_OK;                                                     \
    for (size_t i = 0; i < count && status == STATUS_OK; i++)                      \
        status = api_set(instance, types, references[i], (double)values[i]);       \
    return (int)status

#endif
