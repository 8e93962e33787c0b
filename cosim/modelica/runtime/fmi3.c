/* FMI 3, for co-simulation and model exchange. */
#include "fmi3Functions.h"
#include "interface.h"

void sim_log(Instance *m, Status status, const char *category, const char *message) {
    if (m->logger) ((fmi3LogMessageCallback)m->logger)(m->environment, (int)status, category, message);
}

const char *fmi3GetVersion(void) { return fmi3Version; }

fmi3Status fmi3SetDebugLogging(fmi3Instance instance, fmi3Boolean on, size_t count,
                               const fmi3String categories[]) {
    (void)on, (void)count, (void)categories; /* there are no debug messages */
    return instance ? fmi3OK : fmi3Error;
}

fmi3Instance fmi3InstantiateModelExchange(fmi3String name, fmi3String token, fmi3String resources,
                                          fmi3Boolean visible, fmi3Boolean logging,
                                          fmi3InstanceEnvironment environment,
                                          fmi3LogMessageCallback logger) {
    (void)resources, (void)visible, (void)logging;
    return api_create(name, token, false, environment, (void (*)(void))logger);
}

fmi3Instance fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String resources,
                                         fmi3Boolean visible, fmi3Boolean logging,
                                         fmi3Boolean uses_event_mode, fmi3Boolean may_return_early,
                                         const fmi3ValueReference intermediate[], size_t count,
                                         fmi3InstanceEnvironment environment, fmi3LogMessageCallback logger,
                                         fmi3IntermediateUpdateCallback update) {
    (void)resources, (void)visible, (void)logging, (void)may_return_early;
    (void)intermediate, (void)count, (void)update;
    return uses_event_mode ? NULL : api_create(name, token, true, environment, (void (*)(void))logger);
}

fmi3Status fmi3EnterInitializationMode(fmi3Instance instance, fmi3Boolean has_tolerance,
                                       fmi3Float64 tolerance, fmi3Float64 start, fmi3Boolean has_stop,
                                       fmi3Float64 stop) {
    (void)has_stop, (void)stop;
    if (api_experiment(instance, has_tolerance, tolerance, start) != STATUS_OK) return fmi3Error;
    return (int)api_enter_initialization(instance);
}

fmi3Status fmi3ExitInitializationMode(fmi3Instance instance) {
    return (int)api_exit_initialization(instance);
}

fmi3Status fmi3Terminate(fmi3Instance instance) { return (int)api_terminate(instance); }

fmi3Status fmi3Reset(fmi3Instance instance) { return (int)api_reset(instance); }

void fmi3FreeInstance(fmi3Instance instance) { sim_destroy(instance); }

fmi3Status fmi3GetFloat64(fmi3Instance instance, const fmi3ValueReference references[], size_t count,
                          fmi3Float64 values[], size_t value_count) {
    if (value_count != count) return (int)api_refuse(instance, __func__);
    API_GET(1u << TYPE_REAL, fmi3Float64);
}

fmi3Status fmi3SetFloat64(fmi3Instance instance, const fmi3ValueReference references[], size_t count,
                          const fmi3Float64 values[], size_t value_count) {
    if (value_count != count) return (int)api_refuse(instance, __func__);
    API_SET(1u << TYPE_REAL);
}

fmi3Status fmi3GetInt32(fmi3Instance instance, const fmi3ValueReference references[], size_t count,
                        fmi3Int32 values[], size_t value_count) {
    if (value_count != count) return (int)api_refuse(instance, __func__);
    API_GET(1u << TYPE_INTEGER, fmi3Int32);
}

fmi3Status fmi3SetInt32(fmi3Instance instance, const fmi3ValueReference references[], size_t count,
                        const fmi3Int32 values[], size_t value_count) {
    if (value_count != count) return (int)api_refuse(instance, __func__);
    API_SET(1u << TYPE_INTEGER);
}

fmi3Status fmi3GetInt64(fmi3Instance instance, const fmi3ValueReference references[], size_t count,
                        fmi3Int64 values[], size_t value_count) {
    if (value_count != count) return (int)api_refuse(instance, __func__);
    API_GET(1u << TYPE_ENUMERATION, fmi3Int64);
}

fmi3Status fmi3SetInt64(fmi3Instance instance, const fmi3ValueReference references[], size_t count,
                        const fmi3Int64 values[], size_t value_count) {
    if (value_count != count) return (int)api_refuse(instance, __func__);
    API_SET(1u << TYPE_ENUMERATION);
}

fmi3Status fmi3GetBoolean(fmi3Instance instance, const fmi3ValueReference references[], size_t count,
                          fmi3Boolean values[], size_t value_count) {
    if (value_count != count) return (int)api_refuse(instance, __func__);
    API_GET(1u << TYPE_BOOLEAN, fmi3Boolean);
}

fmi3Status fmi3SetBoolean(fmi3Instance instance, const fmi3ValueReference references[], size_t count,
                          const fmi3Boolean values[], size_t value_count) {
    if (value_count != count) return (int)api_refuse(instance, __func__);
    API_SET(1u << TYPE_BOOLEAN);
}

fmi3Status fmi3GetFMUState(fmi3Instance instance, fmi3FMUState *saved) {
    return (int)api_save(instance, saved);
}

fmi3Status fmi3SetFMUState(fmi3Instance instance, fmi3FMUState saved) {
    return (int)api_restore(instance, saved);
}

fmi3Status fmi3FreeFMUState(fmi3Instance instance, fmi3FMUState *saved) {
    (void)instance;
    return (int)api_free_saved(saved);
}

fmi3Status fmi3SerializedFMUStateSize(fmi3Instance instance, fmi3FMUState saved, size_t *size) {
    (void)instance, (void)saved;
    *size = sim_state_size();
    return fmi3OK;
}

fmi3Status fmi3SerializeFMUState(fmi3Instance instance, fmi3FMUState saved, fmi3Byte bytes[], size_t size) {
    return (int)api_serialize(instance, saved, bytes, size);
}

fmi3Status fmi3DeserializeFMUState(fmi3Instance instance, const fmi3Byte bytes[], size_t size,
                                   fmi3FMUState *saved) {
    return (int)api_deserialize(instance, bytes, size, saved);
}

static bool is_finished(const Instance *m) { return m && m->state->is_finished; }

fmi3Status fmi3DoStep(fmi3Instance instance, fmi3Float64 time, fmi3Float64 length, fmi3Boolean no_rollback,
                      fmi3Boolean *has_event, fmi3Boolean *terminate, fmi3Boolean *returned_early,
                      fmi3Float64 *reached) {
    (void)no_rollback;
    if (!instance) return fmi3Error;
    const Status status = api_step(instance, time, length);
    *has_event = *returned_early = false;
    *terminate = is_finished(instance);
    *reached = ((Instance *)instance)->values[0];
    return (int)status;
}

fmi3Status fmi3UpdateDiscreteStates(fmi3Instance instance, fmi3Boolean *again, fmi3Boolean *terminate,
                                    fmi3Boolean *nominals_changed, fmi3Boolean *states_changed,
                                    fmi3Boolean *has_timer, fmi3Float64 *timer) {
    EventResult result = {0};
    const Status status = api_update_discrete(instance, &result);
    *again = *nominals_changed = false;
    *terminate = result.is_finished;
    *states_changed = result.states_changed;
    *has_timer = result.has_timer;
    *timer = result.timer;
    return (int)status;
}

fmi3Status fmi3GetNumberOfEventIndicators(fmi3Instance instance, size_t *count) {
    *count = (size_t)cosim_model.indicator_count;
    return instance ? fmi3OK : fmi3Error;
}

fmi3Status fmi3GetNumberOfContinuousStates(fmi3Instance instance, size_t *count) {
    *count = (size_t)cosim_model.state_count;
    return instance ? fmi3OK : fmi3Error;
}

fmi3Status fmi3EnterEventMode(fmi3Instance instance) { return (int)api_enter_event(instance); }

fmi3Status fmi3EnterContinuousTimeMode(fmi3Instance instance) { return (int)api_enter_continuous(instance); }

fmi3Status fmi3CompletedIntegratorStep(fmi3Instance instance, fmi3Boolean no_rollback,
                                       fmi3Boolean *enter_event, fmi3Boolean *terminate) {
    (void)no_rollback;
    bool is_event_due = false;
    const Status status = api_complete_step(instance, &is_event_due);
    *enter_event = is_event_due;
    *terminate = is_finished(instance);
    return (int)status;
}

fmi3Status fmi3SetTime(fmi3Instance instance, fmi3Float64 time) { return (int)api_set_time(instance, time); }

fmi3Status fmi3SetContinuousStates(fmi3Instance instance, const fmi3Float64 states[], size_t count) {
    return (int)api_set_states(instance, states, count);
}

fmi3Status fmi3GetContinuousStates(fmi3Instance instance, fmi3Float64 states[], size_t count) {
    return (int)api_get_states(instance, states, count);
}

fmi3Status fmi3GetNominalsOfContinuousStates(fmi3Instance instance, fmi3Float64 nominals[], size_t count) {
    return (int)api_get_nominals(instance, nominals, count);
}

fmi3Status fmi3GetContinuousStateDerivatives(fmi3Instance instance, fmi3Float64 rates[], size_t count) {
    return (int)api_get_rates(instance, rates, count);
}

fmi3Status fmi3GetEventIndicators(fmi3Instance instance, fmi3Float64 indicators[], size_t count) {
    return (int)api_get_indicators(instance, indicators, count);
}
