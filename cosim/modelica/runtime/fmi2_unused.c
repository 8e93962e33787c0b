/* The functions that FMI 2 requires of every binary, for features that the model description does not offer. */
#include "fmi2Functions.h"
#include "interface.h"

#if defined(__GNUC__)
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif

#define REFUSED { return (int)api_refuse(instance, __func__); }
#define REFUSED_UNLESS_EMPTY { return count ? (int)api_refuse(instance, __func__) : fmi2OK; }

fmi2Status fmi2GetString(fmi2Component instance, const fmi2ValueReference vr[], size_t count,
                         fmi2String value[]) REFUSED_UNLESS_EMPTY
fmi2Status fmi2SetString(fmi2Component instance, const fmi2ValueReference vr[], size_t count,
                         const fmi2String value[]) REFUSED_UNLESS_EMPTY
fmi2Status fmi2GetDirectionalDerivative(fmi2Component instance, const fmi2ValueReference vUnknown_ref[],
                                        size_t nUnknown, const fmi2ValueReference vKnown_ref[], size_t nKnown,
                                        const fmi2Real dvKnown[], fmi2Real dvUnknown[]) REFUSED
fmi2Status fmi2SetRealInputDerivatives(fmi2Component instance, const fmi2ValueReference vr[], size_t count,
                                       const fmi2Integer order[], const fmi2Real value[]) REFUSED_UNLESS_EMPTY
fmi2Status fmi2GetRealOutputDerivatives(fmi2Component instance, const fmi2ValueReference vr[], size_t count,
                                        const fmi2Integer order[], fmi2Real value[]) REFUSED_UNLESS_EMPTY
fmi2Status fmi2CancelStep(fmi2Component instance) REFUSED
fmi2Status fmi2GetStatus(fmi2Component instance, const fmi2StatusKind s,
                         fmi2Status *value) { return fmi2Discard; }
fmi2Status fmi2GetIntegerStatus(fmi2Component instance, const fmi2StatusKind s,
                                fmi2Integer *value) { return fmi2Discard; }
fmi2Status fmi2GetStringStatus(fmi2Component instance, const fmi2StatusKind s,
                               fmi2String *value) { return fmi2Discard; }
