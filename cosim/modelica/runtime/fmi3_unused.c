/* The functions that FMI 3 requires of every binary, for features that the model description does not offer. */
#include "fmi3Functions.h"
#include "interface.h"

#if defined(__GNUC__)
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif

#define REFUSED { return (int)api_refuse(instance, __func__); }
#define REFUSED_UNLESS_EMPTY { return count ? (int)api_refuse(instance, __func__) : fmi3OK; }

fmi3Instance fmi3InstantiateScheduledExecution(fmi3String instanceName, fmi3String instantiationToken,
                                               fmi3String resourcePath, fmi3Boolean visible,
                                               fmi3Boolean loggingOn,
                                               fmi3InstanceEnvironment instanceEnvironment,
                                               fmi3LogMessageCallback logMessage,
                                               fmi3ClockUpdateCallback clockUpdate,
                                               fmi3LockPreemptionCallback lockPreemption,
                                               fmi3UnlockPreemptionCallback unlockPreemption) { return NULL; }
fmi3Status fmi3GetFloat32(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                          fmi3Float32 values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3GetInt8(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                       fmi3Int8 values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3GetUInt8(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                        fmi3UInt8 values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3GetInt16(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                        fmi3Int16 values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3GetUInt16(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                         fmi3UInt16 values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3GetUInt32(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                         fmi3UInt32 values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3GetUInt64(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                         fmi3UInt64 values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3GetString(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                         fmi3String values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3GetBinary(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                         size_t valueSizes[], fmi3Binary values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3GetClock(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                        fmi3Clock values[]) REFUSED_UNLESS_EMPTY
fmi3Status fmi3SetFloat32(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                          const fmi3Float32 values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3SetInt8(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                       const fmi3Int8 values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3SetUInt8(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                        const fmi3UInt8 values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3SetInt16(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                        const fmi3Int16 values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3SetUInt16(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                         const fmi3UInt16 values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3SetUInt32(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                         const fmi3UInt32 values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3SetUInt64(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                         const fmi3UInt64 values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3SetString(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                         const fmi3String values[], size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3SetBinary(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                         const size_t valueSizes[], const fmi3Binary values[],
                         size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3SetClock(fmi3Instance instance, const fmi3ValueReference valueReferences[], size_t count,
                        const fmi3Clock values[]) REFUSED_UNLESS_EMPTY
fmi3Status fmi3GetNumberOfVariableDependencies(fmi3Instance instance, fmi3ValueReference valueReference,
                                               size_t *nDependencies) REFUSED
fmi3Status fmi3GetVariableDependencies(fmi3Instance instance, fmi3ValueReference dependent,
                                       size_t elementIndicesOfDependent[], fmi3ValueReference independents[],
                                       size_t elementIndicesOfIndependents[],
                                       fmi3DependencyKind dependencyKinds[], size_t nDependencies) REFUSED
fmi3Status fmi3GetDirectionalDerivative(fmi3Instance instance, const fmi3ValueReference unknowns[],
                                        size_t nUnknowns, const fmi3ValueReference knowns[], size_t nKnowns,
                                        const fmi3Float64 seed[], size_t nSeed, fmi3Float64 sensitivity[],
                                        size_t nSensitivity) REFUSED
fmi3Status fmi3GetAdjointDerivative(fmi3Instance instance, const fmi3ValueReference unknowns[],
                                    size_t nUnknowns, const fmi3ValueReference knowns[], size_t nKnowns,
                                    const fmi3Float64 seed[], size_t nSeed, fmi3Float64 sensitivity[],
                                    size_t nSensitivity) REFUSED
fmi3Status fmi3EnterConfigurationMode(fmi3Instance instance) REFUSED
fmi3Status fmi3ExitConfigurationMode(fmi3Instance instance) REFUSED
fmi3Status fmi3GetIntervalDecimal(fmi3Instance instance, const fmi3ValueReference valueReferences[],
                                  size_t count, fmi3Float64 intervals[],
                                  fmi3IntervalQualifier qualifiers[]) REFUSED_UNLESS_EMPTY
fmi3Status fmi3GetIntervalFraction(fmi3Instance instance, const fmi3ValueReference valueReferences[],
                                   size_t count, fmi3UInt64 counters[], fmi3UInt64 resolutions[],
                                   fmi3IntervalQualifier qualifiers[]) REFUSED_UNLESS_EMPTY
fmi3Status fmi3GetShiftDecimal(fmi3Instance instance, const fmi3ValueReference valueReferences[],
                               size_t count, fmi3Float64 shifts[]) REFUSED_UNLESS_EMPTY
fmi3Status fmi3GetShiftFraction(fmi3Instance instance, const fmi3ValueReference valueReferences[],
                                size_t count, fmi3UInt64 counters[],
                                fmi3UInt64 resolutions[]) REFUSED_UNLESS_EMPTY
fmi3Status fmi3SetIntervalDecimal(fmi3Instance instance, const fmi3ValueReference valueReferences[],
                                  size_t count, const fmi3Float64 intervals[]) REFUSED_UNLESS_EMPTY
fmi3Status fmi3SetIntervalFraction(fmi3Instance instance, const fmi3ValueReference valueReferences[],
                                   size_t count, const fmi3UInt64 counters[],
                                   const fmi3UInt64 resolutions[]) REFUSED_UNLESS_EMPTY
fmi3Status fmi3SetShiftDecimal(fmi3Instance instance, const fmi3ValueReference valueReferences[],
                               size_t count, const fmi3Float64 shifts[]) REFUSED_UNLESS_EMPTY
fmi3Status fmi3SetShiftFraction(fmi3Instance instance, const fmi3ValueReference valueReferences[],
                                size_t count, const fmi3UInt64 counters[],
                                const fmi3UInt64 resolutions[]) REFUSED_UNLESS_EMPTY
fmi3Status fmi3EvaluateDiscreteStates(fmi3Instance instance) REFUSED
fmi3Status fmi3EnterStepMode(fmi3Instance instance) REFUSED
fmi3Status fmi3GetOutputDerivatives(fmi3Instance instance, const fmi3ValueReference valueReferences[],
                                    size_t count, const fmi3Int32 orders[], fmi3Float64 values[],
                                    size_t nValues) REFUSED_UNLESS_EMPTY
fmi3Status fmi3ActivateModelPartition(fmi3Instance instance, fmi3ValueReference clockReference,
                                      fmi3Float64 activationTime) REFUSED
