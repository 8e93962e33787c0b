/* FMI 2, for co-simulation and model exchange. */
#include "fmi2Functions.h"
#include "interface.h"

/* The logger takes a format, so each % is doubled. */
void sim_log(Instance *m, Status status, const char *category, const char *message) {
    char format[2 * MESSAGE_SIZE], *next = format;
    for (; *message; message++) {
        if (*message == '%') *next++ = '%';
        *next++ = *message;
    }
    *next = 0;
    if (m->logger) ((fmi2CallbackLogger)m->logger)(m->environment, m->name, (int)status, category, format);
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }

const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Status fmi2SetDebugLogging(fmi2Component instance, fmi2Boolean on, size_t count,
                               const fmi2String categories[]) {
    (void)on, (void)count, (void)categories; /* there are no debug messages */
    return instance ? fmi2OK : fmi2Error;
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible,
                              fmi2Boolean logging) {
    (void)resources, (void)visible, (void)logging;
    if (!callbacks) return NULL;
    return api_create(name, guid, type == fmi2CoSimulation, callbacks->componentEnvironment,
                      (void (*)(void))callbacks->logger);
}

fmi2Status fmi2SetupExperiment(fmi2Component instance, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
    (void)has_stop, (void)stop;
    return (int)api_experiment(instance, has_tolerance, tolerance, start);
}

fmi2Status fmi2EnterInitializationMode(fmi2Component instance) {
    return (int)api_enter_initialization(instance);
}

fmi2Status fmi2ExitInitializationMode(fmi2Component instance) {
    return (int)api_exit_initialization(instance);
}

fmi2Status fmi2Terminate(fmi2Component instance) { return (int)api_terminate(instance); }

fmi2Status fmi2Reset(fmi2Component instance) { return (int)api_reset(instance); }

void fmi2FreeInstance(fmi2Component instance) { sim_destroy(instance); }

fmi2Status fmi2GetReal(fmi2Component instance, const fmi2ValueReference references[], size_t count,
                       fmi2Real values[]) {
    API_GET(1u << TYPE_REAL, fmi2Real);
}

fmi2Status fmi2SetReal(fmi2Component instance, const fmi2ValueReference references[], size_t count,
                       const fmi2Real values[]) {
    API_SET(1u << TYPE_REAL);
}

fmi2Status fmi2GetInteger(fmi2Component instance, const fmi2ValueReference references[], size_t count,
                          fmi2Integer values[]) {
    API_GET(1u << TYPE_INTEGER | 1u << TYPE_ENUMERATION, fmi2Integer);
}

fmi2Status fmi2SetInteger(fmi2Component instance, const fmi2ValueReference references[], size_t count,
                          const fmi2Integer values[]) {
    API_SET(1u << TYPE_INTEGER | 1u << TYPE_ENUMERATION);
}

fmi2Status fmi2GetBoolean(fmi2Component instance, const fmi2ValueReference references[], size_t count,
                          fmi2Boolean values[]) {
    API_GET(1u << TYPE_BOOLEAN, fmi2Boolean);
}

fmi2Status fmi2SetBoolean(fmi2Component instance, const fmi2ValueReference references[], size_t count,
                          const fmi2Boolean values[]) {
    API_SET(1u << TYPE_BOOLEAN);
}

fmi2Status fmi2GetFMUstate(fmi2Component instance, fmi2FMUstate *saved) {
    return (int)api_save(instance, saved);
}

fmi2Status fmi2SetFMUstate(fmi2Component instance, fmi2FMUstate saved) {
    return (int)api_restore(instance, saved);
}

fmi2Status fmi2FreeFMUstate(fmi2Component instance, fmi2FMUstate *saved) {
    (void)instance;
    return (int)api_free_saved(saved);
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component instance, fmi2FMUstate saved, size_t *size) {
    (void)instance, (void)saved;
    *size = sim_state_size();
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component instance, fmi2FMUstate saved, fmi2Byte bytes[], size_t size) {
    return (int)api_serialize(instance, saved, bytes, size);
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component instance, const fmi2Byte bytes[], size_t size,
                                   fmi2FMUstate *saved) {
    return (int)api_deserialize(instance, bytes, size, saved);
}

static bool is_finished(const Instance *m) { return m && m->state->is_finished; }

fmi2Status fmi2DoStep(fmi2Component instance, fmi2Real time, fmi2Real length, fmi2Boolean no_rollback) {
    (void)no_rollback;
    const Status status = api_step(instance, time, length);
    return status <= STATUS_WARNING && is_finished(instance) ? fmi2Discard : (int)status;
}

fmi2Status fmi2GetRealStatus(fmi2Component instance, const fmi2StatusKind kind, fmi2Real *value) {
    if (!instance || kind != fmi2LastSuccessfulTime) return fmi2Discard;
    *value = ((Instance *)instance)->values[0];
    return fmi2OK;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component instance, const fmi2StatusKind kind, fmi2Boolean *value) {
    if (kind != fmi2Terminated) return fmi2Discard;
    *value = is_finished(instance);
    return fmi2OK;
}

fmi2Status fmi2NewDiscreteStates(fmi2Component instance, fmi2EventInfo *info) {
    EventResult result = {0};
    const Status status = api_update_discrete(instance, &result);
    *info = (fmi2EventInfo){.terminateSimulation = result.is_finished,
                            .valuesOfContinuousStatesChanged = result.states_changed,
                            .nextEventTimeDefined = result.has_timer,
                            .nextEventTime = result.timer};
    return (int)status;
}

fmi2Status fmi2EnterEventMode(fmi2Component instance) { return (int)api_enter_event(instance); }

fmi2Status fmi2EnterContinuousTimeMode(fmi2Component instance) { return (int)api_enter_continuous(instance); }

fmi2Status fmi2CompletedIntegratorStep(fmi2Component instance, fmi2Boolean no_rollback,
                                       fmi2Boolean *enter_event, fmi2Boolean *terminate) {
    (void)no_rollback;
    bool is_event_due = false;
    const Status status = api_complete_step(instance, &is_event_due);
    *enter_event = is_event_due;
    *terminate = is_finished(instance);
    return (int)status;
}

fmi2Status fmi2SetTime(fmi2Component instance, fmi2Real time) { return (int)api_set_time(instance, time); }

fmi2Status fmi2SetContinuousStates(fmi2Component instance, const fmi2Real states[], size_t count) {
    return (int)api_set_states(instance, states, count);
}

fmi2Status fmi2GetContinuousStates(fmi2Component instance, fmi2Real states[], size_t count) {
    return (int)api_get_states(instance, states, count);
}

fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component instance, fmi2Real nominals[], size_t count) {
    return (int)api_get_nominals(instance, nominals, count);
}

fmi2Status fmi2GetDerivatives(fmi2Component instance, fmi2Real rates[], size_t count) {
    return (int)api_get_rates(instance, rates, count);
}

fmi2Status fmi2GetEventIndicators(fmi2Component instance, fmi2Real indicators[], size_t count) {
    return (int)api_get_indicators(instance, indicators, count);
}
