/* A test FMU for FMI 2 or 3 (-DFMI=3), in both interfaces. It refuses every call that the standard forbids,
   and from the time `at` it misbehaves as its `mode` says. support.py describes its variables.

   der(x) = k u - x, from x = x0 + steady k u. y = gain u + bias. When x rises above `level`, it restarts at 0.
   In FMI 3, w = A v as well. */

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#if FMI == 3
#include "fmi3Functions.h"
#define F(name) fmi3##name
#define EITHER(two, three) three
#define COUNT , size_t count
#define SEEDS , size_t seeds
typedef fmi3Instance Handle;
#else
#include "fmi2Functions.h"
#define F(name) fmi2##name
#define EITHER(two, three) two
#define COUNT
#define SEEDS
typedef fmi2Component Handle;
#endif

typedef F(Status) Status;
typedef F(Boolean) Boolean;
typedef const F(ValueReference) References[];

enum { U, X, DX, K, X0, Y, AT, STEPS, SETS, NOW, STEADY, GAIN, BIAS, BORN, RESOURCE, WARMTH, WARMTH_OUT, TICKS,
       RESTARTS, STEP_EVENTS, LEVEL, PERIOD, EVENTS, TOLERANCE, REALS };
enum { MODE = 100, N, N_OUT, MATRIX = 501, VECTOR, PRODUCT, TIME = 600 };
enum { BEHAVE, EQUAL_STEPS, END, DISCARD, FAIL, FATAL, CRASH, HANG, EXIT, PRINT, CHAT, EARLY, EARLY_FOR_EVER,
       STEP_EVENT, NOT_A_NUMBER, RESTLESS, CHATTER };
enum { MADE, CONFIGURING, INITIALISING, STEPPING, AT_EVENT, CONTINUOUS, FAILED };

typedef struct {
    double real[REALS], matrix[16], vector[8], stop, span;
    int mode, n, phase, small;
    size_t size;
    bool flag, exchange, was_set, stepped_event;
    char text[64], name[64];
    void *environment;
    EITHER(fmi2CallbackLogger, fmi3LogMessageCallback) log;
} Probe;

static int born, alive;
static bool spoilt;

#ifdef NEEDS_HELPER
int helper(void);
int use_helper(void) { return helper(); }
#endif

static Status say(Probe *p, Status status, const char *message) {
    EITHER(p->log(NULL, p->name, status, "", "%s at %g", message, p->real[NOW]), p->log(p->environment, status, "", message));
    if (status >= F(Error)) p->phase = FAILED;
    return status;
}

#define ENTER Probe *p = handle; if (spoilt || p->phase == FAILED) abort()
#define REQUIRE(condition) if (!(condition)) return say(p, F(Error), "broken rule: " #condition)

static bool due(Probe *p, int mode) { return p->mode == mode && p->real[NOW] >= p->real[AT]; }

static void compute(Probe *p) {
    double *r = p->real;
    if (p->phase == INITIALISING) r[X] = r[X0] + r[STEADY] * r[K] * r[U];
    r[DX] = due(p, NOT_A_NUMBER) ? NAN : due(p, CHATTER) ? (r[X] > 0 ? -1 : 1) : r[K] * r[U] - r[X];
    r[Y] = r[GAIN] * r[U] + r[BIAS];
    r[WARMTH_OUT] = r[WARMTH];
}

static Status misbehave(Probe *p) {
    if (due(p, CRASH)) { fputs("last words\n", stderr); *(volatile int *)NULL = 0; }
    if (due(p, EXIT)) exit(7);
    if (due(p, HANG)) { fclose(fopen("hanging", "w")); for (;;) sleep(1); }
    if (due(p, PRINT)) printf("printed at %g\n", p->real[NOW]);
    if (due(p, FAIL)) return say(p, F(Error), "the tank burst");
    if (due(p, FATAL)) { spoilt = true; return say(p, F(Fatal), "all is lost"); }
    if (due(p, CHAT)) return say(p, F(Warning), p->text);
    return F(OK);
}

static Handle make(const char *name, const char *resources, bool exchange) {
    if (spoilt || (alive && getenv("PROBE_ONLY_ONCE")) || getenv("PROBE_NO_LICENCE")) return NULL;
    Probe *p = calloc(1, sizeof *p);
    double *r = p->real;
    char path[4096];
    snprintf(path, sizeof path, "%s/number.txt", resources); /* as naive as some: no percent-decoding */
    FILE *file = strchr(path, ' ') ? NULL : fopen(path, "r");
    if (file) { if (fscanf(file, "%lf", &r[RESOURCE]) != 1) abort(); fclose(file); }
    snprintf(p->name, sizeof p->name, "%s", name);
    strcpy(p->text, "start");
    r[U] = r[K] = r[GAIN] = 1, r[LEVEL] = r[PERIOD] = 1e9, r[BORN] = ++born, alive++;
    p->exchange = exchange, p->size = 3;
    return p;
}

void F(FreeInstance)(Handle handle) { if (spoilt) abort(); alive--; free(handle); }
Status F(Terminate)(Handle handle) { ENTER; REQUIRE(p->phase >= STEPPING); return F(OK); }

Status F(ExitInitializationMode)(Handle handle) {
    ENTER; REQUIRE(p->phase == INITIALISING);
    compute(p);
    p->phase = p->exchange ? AT_EVENT : STEPPING, p->was_set = false;
    return F(OK);
}

/* Values */

#define GET ENTER; REQUIRE(p->phase >= INITIALISING); REQUIRE(FMI == 3 || p->phase != STEPPING || !p->was_set); compute(p)
#define SET ENTER; p->was_set = true; p->real[SETS]++
#define EACH for (size_t i = 0; i < n; i++)

Status EITHER(fmi2GetReal, fmi3GetFloat64)(Handle handle, References vr, size_t n, double values[] COUNT) {
    GET;
    double *out = values;
    EACH {
        if (vr[i] < REALS) *out++ = p->real[vr[i]];
        if (vr[i] == TIME) *out++ = p->real[NOW];
        for (size_t j = 0; vr[i] == MATRIX && j < 2 * p->size; j++) *out++ = p->matrix[j];
        for (size_t j = 0; vr[i] == VECTOR && j < p->size; j++) *out++ = p->vector[j];
        for (size_t row = 0; vr[i] == PRODUCT && row < 2; row++) {
            *out = 0;
            for (size_t j = 0; j < p->size; j++) *out += p->matrix[row * p->size + j] * p->vector[j];
            out++;
        }
    }
    REQUIRE((size_t)(out - values) == EITHER(n, count));
    return F(OK);
}

Status EITHER(fmi2SetReal, fmi3SetFloat64)(Handle handle, References vr, size_t n, const double values[] COUNT) {
    SET;
    const double *in = values;
    EACH {
        bool input = vr[i] == U || vr[i] == WARMTH || vr[i] == VECTOR;
        REQUIRE(!isnan(*in));
        REQUIRE(input ? p->phase >= INITIALISING : p->phase == MADE || (vr[i] == K && p->phase != CONTINUOUS));
        if (vr[i] < REALS) p->real[vr[i]] = *in++;
        for (size_t j = 0; vr[i] == MATRIX && j < 2 * p->size; j++) p->matrix[j] = *in++;
        for (size_t j = 0; vr[i] == VECTOR && j < p->size; j++) p->vector[j] = *in++;
    }
    REQUIRE((size_t)(in - values) == EITHER(n, count));
    return F(OK);
}

#define ACCESS(Name, Type, get, set) \
    Status Name(Get)(Handle handle, References vr, size_t n, Type values[] COUNT) { \
        GET; EACH values[i] = get; return F(OK); } \
    Status Name(Set)(Handle handle, References vr, size_t n, const Type values[] COUNT) { \
        SET; REQUIRE(p->phase != CONTINUOUS); EACH set; return F(OK); }

#define INTEGER(verb) EITHER(fmi2##verb##Integer, fmi3##verb##Int32)
#define BOOLEAN(verb) EITHER(fmi2##verb##Boolean, fmi3##verb##Boolean)
#define STRING(verb) EITHER(fmi2##verb##String, fmi3##verb##String)
ACCESS(INTEGER, int, vr[i] == MODE ? p->mode : vr[i] == N ? p->n : p->n + 1, *(vr[i] == MODE ? &p->mode : &p->n) = values[i])
ACCESS(BOOLEAN, Boolean, vr[i] == 200 ? p->flag : !p->flag, p->flag = values[i])
ACCESS(STRING, F(String), p->text, snprintf(p->text, sizeof p->text, "%s", values[i]))

/* Co-simulation */

static Status step(Probe *p, double time, double span) {
    double *r = p->real;
    REQUIRE(p->phase == STEPPING && span > 0);
    REQUIRE(fabs(time - r[NOW]) <= 5e-16 * time);
    REQUIRE(time + span <= p->stop);
    REQUIRE(p->mode != EQUAL_STEPS || p->span == 0 || span == p->span);
    p->span = span, p->was_set = false;
    bool cut = (p->mode == END || p->mode == DISCARD) && time + span > r[AT];
    if (cut) span = r[AT] - time;
    r[X] = r[K] * r[U] + (r[X] - r[K] * r[U]) * exp(-span);
    r[NOW] = time + span, r[STEPS]++;
    return cut ? F(Discard) : misbehave(p);
}

/* Model exchange */

static double indicator(Probe *p) { return due(p, CHATTER) ? p->real[X] : p->real[X] - p->real[LEVEL]; }

static double update(Probe *p) {
    double *r = p->real;
    if (r[X] > r[LEVEL]) r[X] = 0, r[RESTARTS]++;
    if (r[NOW] == (r[TICKS] + 1) * r[PERIOD]) r[TICKS]++;
    if (p->stepped_event) r[STEP_EVENTS] = 1;
    return p->mode == END ? r[AT] : (r[TICKS] + 1) * r[PERIOD];
}

Status F(EnterEventMode)(Handle handle) {
    ENTER; REQUIRE(p->phase == CONTINUOUS); p->phase = AT_EVENT, p->real[EVENTS]++; return F(OK);
}
Status F(EnterContinuousTimeMode)(Handle handle) { ENTER; REQUIRE(p->phase == AT_EVENT); p->phase = CONTINUOUS; return F(OK); }
Status F(SetTime)(Handle handle, double time) { ENTER; REQUIRE(time <= p->stop); p->real[NOW] = time; return F(OK); }
Status F(SetContinuousStates)(Handle handle, const double x[], size_t n) {
    ENTER; REQUIRE(p->phase == CONTINUOUS && n == 1); p->real[X] = x[0]; return F(OK);
}
Status F(GetContinuousStates)(Handle handle, double x[], size_t n) { GET; x[0] = p->real[X]; return F(OK); }
Status F(GetNominalsOfContinuousStates)(Handle handle, double x[], size_t n) { GET; x[0] = 1; return F(OK); }
Status F(GetEventIndicators)(Handle handle, double z[], size_t n) { GET; z[0] = indicator(p); return F(OK); }
Status EITHER(fmi2GetDerivatives, fmi3GetContinuousStateDerivatives)(Handle handle, double dx[], size_t n) {
    GET; dx[0] = p->real[DX]; return misbehave(p);
}
Status F(CompletedIntegratorStep)(Handle handle, Boolean no_return, Boolean *event, Boolean *end) {
    ENTER; REQUIRE(p->phase == CONTINUOUS);
    *event = due(p, STEP_EVENT) && !p->stepped_event, *end = false;
    p->stepped_event |= *event, p->real[STEPS]++;
    return F(OK);
}

Status F(GetDirectionalDerivative)(Handle handle, References vr, size_t n, References known, size_t one,
                                   const double seed[] SEEDS, double values[] COUNT) {
    GET;
    double by_x[] = {[X] = 1, [DX] = -1, [Y] = 0}, by_u[] = {[DX] = p->real[K], [Y] = p->real[GAIN]};
    EACH values[i] = seed[0] * (known[0] == X ? by_x : by_u)[vr[i]];
    return F(OK);
}

#if FMI == 3

#define SMALL(verb) fmi3##verb##Int8
#define SIZE(verb) fmi3##verb##UInt64
ACCESS(SMALL, fmi3Int8, p->small, p->small = values[i])
ACCESS(SIZE, fmi3UInt64, p->size, { REQUIRE(p->phase == CONFIGURING); p->size = values[i]; })

static Handle logging(Probe *p, void *environment, fmi3LogMessageCallback log) {
    if (p) p->environment = environment, p->log = log;
    return p;
}
Handle fmi3InstantiateModelExchange(fmi3String name, fmi3String token, fmi3String resources, bool visible, bool debug,
                                    void *environment, fmi3LogMessageCallback log) {
    return logging(make(name, resources, true), environment, log);
}
Handle fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String resources, bool visible, bool debug,
                                   bool events, bool early, References vr, size_t n, void *environment,
                                   fmi3LogMessageCallback log, fmi3IntermediateUpdateCallback intermediate) {
    return logging(make(name, resources, false), environment, log);
}
Status fmi3EnterConfigurationMode(Handle handle) { ENTER; REQUIRE(p->phase == MADE); p->phase = CONFIGURING; return fmi3OK; }
Status fmi3ExitConfigurationMode(Handle handle) { ENTER; p->phase = MADE; return fmi3OK; }
Status fmi3EnterInitializationMode(Handle handle, bool has_tolerance, double tolerance, double start, bool has_stop, double stop) {
    ENTER; REQUIRE(p->phase == MADE && has_stop);
    p->phase = INITIALISING, p->stop = stop, p->real[TOLERANCE] = has_tolerance ? tolerance : 0;
    return fmi3OK;
}
Status fmi3DoStep(Handle handle, double time, double span, bool no_return, bool *event, bool *end, bool *early, double *reached) {
    ENTER;
    *early = due(p, EARLY_FOR_EVER) || (p->mode == EARLY && span > 0.3);
    Status status = due(p, EARLY_FOR_EVER) ? fmi3OK : step(p, time, *early ? 0.25 : span);
    *event = false, *end = status == fmi3Discard && p->mode == END, *reached = p->real[NOW];
    return *end ? fmi3OK : status;
}
Status fmi3UpdateDiscreteStates(Handle handle, bool *again, bool *end, bool *nominals, bool *states, bool *has_next, double *next) {
    ENTER; REQUIRE(p->phase == AT_EVENT);
    *next = update(p), *again = due(p, RESTLESS), *end = due(p, END), *nominals = false, *states = *has_next = true;
    return fmi3OK;
}

#else

Handle fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String token, fmi2String resources,
                       const fmi2CallbackFunctions *callbacks, Boolean visible, Boolean debug) {
    Probe *p = make(name, resources + strlen("file://"), type == fmi2ModelExchange);
    if (p) p->log = callbacks->logger;
    else callbacks->logger(NULL, name, fmi2Error, "", "no licence for %d seats", 2);
    if (p && debug) say(p, fmi2OK, "debugging");
    return p;
}
Status fmi2SetupExperiment(Handle handle, Boolean has_tolerance, double tolerance, double start, Boolean has_stop, double stop) {
    ENTER; REQUIRE(p->phase == MADE && has_stop);
    p->stop = stop, p->real[TOLERANCE] = has_tolerance ? tolerance : 0;
    return fmi2OK;
}
Status fmi2EnterInitializationMode(Handle handle) { ENTER; REQUIRE(p->phase == MADE); p->phase = INITIALISING; return fmi2OK; }
Status fmi2DoStep(Handle handle, double time, double span, Boolean no_return) { ENTER; return step(p, time, span); }
Status fmi2GetBooleanStatus(Handle handle, const fmi2StatusKind kind, Boolean *value) {
    ENTER; REQUIRE(kind == fmi2Terminated); *value = p->mode == END; return fmi2OK;
}
Status fmi2GetRealStatus(Handle handle, const fmi2StatusKind kind, double *value) {
    ENTER; REQUIRE(kind == fmi2LastSuccessfulTime); *value = p->real[NOW]; return fmi2OK;
}
Status fmi2NewDiscreteStates(Handle handle, fmi2EventInfo *info) {
    ENTER; REQUIRE(p->phase == AT_EVENT);
    double next = update(p);
    *info = (fmi2EventInfo){due(p, RESTLESS), due(p, END), false, true, true, next};
    return fmi2OK;
}

#endif
