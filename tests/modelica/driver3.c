/* Takes a model through both interfaces of FMI 3, for the sanitizers to watch. */
#include <stdio.h>
#include <stdlib.h>

#include "fmi3Functions.h"
#include "model.h"

static void ignore(fmi3InstanceEnvironment e, fmi3Status s, fmi3String kind, fmi3String text) {
    (void)e, (void)s, (void)kind, (void)text;
}

static fmi3Instance start(fmi3Instance c) {
    fmi3EnterInitializationMode(c, false, 0, 0, false, 0);
    if (fmi3ExitInitializationMode(c) != fmi3OK) exit(1);
    return c;
}

static void touch_every_reference(fmi3Instance c) {
    for (fmi3ValueReference r = 0; r < (unsigned)cosim_model.variable_count + 2; r++) {
        fmi3Float64 real = 0;
        fmi3Int32 integer = 0;
        fmi3Int64 item = 0;
        fmi3Boolean flag = false;
        fmi3String text = NULL;
        if (fmi3GetFloat64(c, &r, 1, &real, 1) == fmi3OK) real += 0.5, fmi3SetFloat64(c, &r, 1, &real, 1);
        if (fmi3GetInt32(c, &r, 1, &integer, 1) == fmi3OK) fmi3SetInt32(c, &r, 1, &integer, 1);
        if (fmi3GetInt64(c, &r, 1, &item, 1) == fmi3OK) fmi3SetInt64(c, &r, 1, &item, 1);
        if (fmi3GetBoolean(c, &r, 1, &flag, 1) == fmi3OK) fmi3SetBoolean(c, &r, 1, &flag, 1);
        if (fmi3GetFloat64(c, &r, 1, NULL, 0) == fmi3OK || fmi3GetString(c, &r, 1, &text, 1) == fmi3OK) exit(3);
    }
}

static fmi3Status step(fmi3Instance c, double time) {
    fmi3Boolean has_event, is_finished, is_early;
    fmi3Float64 reached;
    return fmi3DoStep(c, time, 0.25, false, &has_event, &is_finished, &is_early, &reached);
}

static fmi3Status co_simulate(void) {
    fmi3Instance c = start(fmi3InstantiateCoSimulation("m", cosim_model.token, NULL, false, false, false, false,
                                                       NULL, 0, NULL, ignore, NULL));
    fmi3FMUState saved = NULL, copy = NULL;
    fmi3Status status = fmi3OK;
    size_t size = 0;
    fmi3GetFMUState(c, &saved);
    for (int i = 0; i < 10 && status == fmi3OK; i++) {
        touch_every_reference(c);
        status = step(c, 0.25 * i);
    }
    fmi3SerializedFMUStateSize(c, saved, &size);
    fmi3Byte *bytes = malloc(size);
    fmi3SerializeFMUState(c, saved, bytes, size);
    fmi3DeserializeFMUState(c, bytes, size, &copy);
    fmi3SetFMUState(c, copy);
    if (step(c, 0) != fmi3OK) exit(2);
    free(bytes);
    fmi3FreeFMUState(c, &saved);
    fmi3FreeFMUState(c, &copy);
    fmi3Reset(c);
    fmi3FreeInstance(c);
    return status;
}

static void exchange(void) {
    fmi3Instance c = start(fmi3InstantiateModelExchange("m", cosim_model.token, NULL, false, false, NULL, ignore));
    size_t n, nz;
    fmi3GetNumberOfContinuousStates(c, &n);
    fmi3GetNumberOfEventIndicators(c, &nz);
    double *x = malloc(n * sizeof *x), *z = malloc(nz * sizeof *z), timer;
    fmi3Boolean again, has_event, is_finished, new_nominals, new_states, has_timer;
    for (int i = 0; i < 10; i++) {
        fmi3UpdateDiscreteStates(c, &again, &is_finished, &new_nominals, &new_states, &has_timer, &timer);
        fmi3EnterContinuousTimeMode(c);
        fmi3SetTime(c, 0.25 * i);
        fmi3GetNominalsOfContinuousStates(c, x, n);
        fmi3GetContinuousStateDerivatives(c, x, n);
        fmi3GetContinuousStates(c, x, n);
        fmi3SetContinuousStates(c, x, n);
        fmi3GetEventIndicators(c, z, nz);
        fmi3CompletedIntegratorStep(c, true, &has_event, &is_finished);
        fmi3EnterEventMode(c);
    }
    free(x);
    free(z);
    fmi3Terminate(c);
    fmi3FreeInstance(c);
}

int main(void) {
    exchange();
    puts(co_simulate() == fmi3OK ? "ok" : "failed");
    return 0;
}
