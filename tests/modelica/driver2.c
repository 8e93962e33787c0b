/* Takes a model through both interfaces of FMI 2, for the sanitizers to watch. */
#include <stdio.h>
#include <stdlib.h>

#include "fmi2Functions.h"
#include "model.h"

static void ignore(fmi2ComponentEnvironment e, fmi2String name, fmi2Status s, fmi2String kind, fmi2String text, ...) {
    (void)e, (void)name, (void)s, (void)kind, (void)text;
}

static const fmi2CallbackFunctions callbacks = {ignore, calloc, free, NULL, NULL};

static fmi2Component start(fmi2Type type) {
    fmi2Component c = fmi2Instantiate("m", type, cosim_model.token, "", &callbacks, fmi2False, fmi2False);
    fmi2SetupExperiment(c, fmi2False, 0, 0, fmi2False, 0);
    fmi2EnterInitializationMode(c);
    if (fmi2ExitInitializationMode(c) != fmi2OK) exit(1);
    return c;
}

static void touch_every_reference(fmi2Component c) {
    for (fmi2ValueReference r = 0; r < (unsigned)cosim_model.variable_count + 2; r++) {
        fmi2Real real = 0;
        fmi2Integer integer = 0;
        if (fmi2GetReal(c, &r, 1, &real) == fmi2OK) real += 0.5, fmi2SetReal(c, &r, 1, &real);
        if (fmi2GetInteger(c, &r, 1, &integer) == fmi2OK) fmi2SetInteger(c, &r, 1, &integer);
    }
}

static fmi2Status co_simulate(void) {
    fmi2Component c = start(fmi2CoSimulation);
    fmi2FMUstate saved = NULL, copy = NULL;
    fmi2Status status = fmi2OK;
    size_t size = 0;
    fmi2GetFMUstate(c, &saved);
    for (int i = 0; i < 10 && status == fmi2OK; i++) {
        touch_every_reference(c);
        status = fmi2DoStep(c, 0.25 * i, 0.25, fmi2True);
    }
    fmi2SerializedFMUstateSize(c, saved, &size);
    fmi2Byte *bytes = malloc(size);
    fmi2SerializeFMUstate(c, saved, bytes, size);
    fmi2DeSerializeFMUstate(c, bytes, size, &copy);
    fmi2SetFMUstate(c, copy);
    if (fmi2DoStep(c, 0, 0.25, fmi2True) != fmi2OK) exit(2);
    free(bytes);
    fmi2FreeFMUstate(c, &saved);
    fmi2FreeFMUstate(c, &copy);
    fmi2Reset(c);
    fmi2FreeInstance(c);
    return status;
}

static void exchange(void) {
    fmi2Component c = start(fmi2ModelExchange);
    const size_t n = (size_t)cosim_model.state_count, nz = (size_t)cosim_model.indicator_count;
    double *x = malloc(n * sizeof *x), *z = malloc(nz * sizeof *z);
    fmi2Boolean has_event, is_finished;
    fmi2EventInfo info;
    for (int i = 0; i < 10; i++) {
        fmi2NewDiscreteStates(c, &info);
        fmi2EnterContinuousTimeMode(c);
        fmi2SetTime(c, 0.25 * i);
        fmi2GetNominalsOfContinuousStates(c, x, n);
        fmi2GetDerivatives(c, x, n);
        fmi2GetContinuousStates(c, x, n);
        fmi2SetContinuousStates(c, x, n);
        fmi2GetEventIndicators(c, z, nz);
        fmi2CompletedIntegratorStep(c, fmi2True, &has_event, &is_finished);
        fmi2EnterEventMode(c);
    }
    free(x);
    free(z);
    fmi2Terminate(c);
    fmi2FreeInstance(c);
}

int main(void) {
    exchange();
    puts(co_simulate() == fmi2OK ? "ok" : "failed");
    return 0;
}
