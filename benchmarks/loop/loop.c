/* The closed loop in C. in_c.py defines the task's constants, and loads the FMU. */

#include <math.h>
#include <stdint.h>

#include "fmi2FunctionTypes.h"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT
#endif

/* In [-1, 1), from the top bits of a linear congruential generator with Knuth's constants. */
static double uniform(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (double)(*state >> 11) * 0x1p-52 - 1;
}

/* Two independent standard normal values, by Marsaglia's polar method. */
static void normals(uint64_t *state, double pair[2]) {
    double square;
    do {
        pair[0] = uniform(state);
        pair[1] = uniform(state);
        square = pair[0] * pair[0] + pair[1] * pair[1];
    } while (square >= 1 || square == 0);
    double scale = sqrt(-2 * log(square) / square);
    pair[0] *= scale;
    pair[1] *= scale;
}

/* Fills `steps` + 1 rows. Gives 1 if the FMU fails. */
EXPORT int loop(fmi2Component plant, fmi2GetRealTYPE *get, fmi2SetRealTYPE *set, fmi2DoStepTYPE *do_step,
                const fmi2ValueReference inputs[2], const fmi2ValueReference outputs[4], int steps,
                double noise, double rows[][9]) {
    const double setpoints[2] = {SETPOINT1, SETPOINT2};
    double integrals[2] = {0, 0}, draws[2];
    uint64_t state = 1;
    for (int step = 0; step <= steps; step++) {
        double *levels = rows[step] + 1, *readings = rows[step] + 5, *voltages = rows[step] + 7;
        rows[step][0] = step;
        if (get(plant, outputs, 4, levels)) return 1;
        normals(&state, draws);
        for (int n = 0; n < 2; n++) {
            readings[n] = levels[n] + noise * draws[n];
            double error = setpoints[n] - readings[n], integral = integrals[n] + KP / TI * error;
            voltages[n] = BIAS + KP * error + integral;
            if (LOW < voltages[n] && voltages[n] < HIGH) integrals[n] = integral;
            else voltages[n] = fmin(fmax(voltages[n], LOW), HIGH);
        }
        if (set(plant, inputs, 2, voltages) || do_step(plant, step, 1, fmi2True)) return 1;
    }
    return 0;
}
