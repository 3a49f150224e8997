#include "kernels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Plain C vectors of this width become SSE2 or NEON, and scalar code elsewhere.
#define TARGET
#define BYTES 16
#define NAME(name) portable_integer_##name
#define NUMBER uint32_t
#define BITS uint32_t
#include "kernels.inc"
#define NAME(name) portable_double_##name
#define NUMBER double
#define BITS uint64_t
#include "kernels.inc"
#undef TARGET
#undef BYTES

#ifdef __x86_64__
#define TARGET __attribute__((target("avx2")))
#define BYTES 32
#define NAME(name) avx2_integer_##name
#define NUMBER uint32_t
#define BITS uint32_t
#include "kernels.inc"
#define NAME(name) avx2_double_##name
#define NUMBER double
#define BITS uint64_t
#include "kernels.inc"
#undef TARGET
#undef BYTES

#define TARGET __attribute__((target("avx512f,avx512dq,avx512vl")))
#define BYTES 64
#define NAME(name) avx512_integer_##name
#define NUMBER uint32_t
#define BITS uint32_t
#include "kernels.inc"
#define NAME(name) avx512_double_##name
#define NUMBER double
#define BITS uint64_t
#include "kernels.inc"
#undef TARGET
#undef BYTES
#endif

#define KERNELS(prefix) {prefix##_least_sum, prefix##_least_at_shared_hub, prefix##_lower_label}
#define INSTRUCTIONS(name) {#name, KERNELS(name##_integer), KERNELS(name##_double)}

const InstructionSet *choose_instructions(void) {
    static const InstructionSet portable = INSTRUCTIONS(portable);
#ifdef __x86_64__
    static const InstructionSet avx2 = INSTRUCTIONS(avx2), avx512 = INSTRUCTIONS(avx512);
    const char *widest = getenv("ADO_DUCK_VECTORS");
    if ((widest && !strcmp(widest, portable.name)) || !__builtin_cpu_supports("avx2"))
        return &portable;
    bool has_avx512 = __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
    return (widest && !strcmp(widest, avx2.name)) || !has_avx512 ? &avx2 : &avx512;
#else
    return &portable;
#endif
}

Arithmetic arithmetic_of(const InstructionSet *instructions, TypeId type, uint32_t integer_no_way) {
    const uint64_t infinity = 0x7FF0000000000000U;
    return type == INTEGER ? (Arithmetic){instructions->of_integers, sizeof(uint32_t), integer_no_way}
                           : (Arithmetic){instructions->of_doubles, sizeof(double), infinity};
}

void fill_with_no_way(const Arithmetic *arithmetic, char *distances, size_t count) {
    if (arithmetic->size == sizeof(double))
        for (size_t i = 0; i < count; i++)
            ((double *)(void *)distances)[i] = INFINITY;
    else
        for (size_t i = 0; i < count; i++)
            ((uint32_t *)(void *)distances)[i] = (uint32_t)arithmetic->no_way;
}

bool copy_distances(const Arithmetic *arithmetic, char *to, const void *from, size_t count, uint32_t most) {
    unsigned out_of_range = 0;
    if (arithmetic->size == sizeof(double))
        for (size_t i = 0; i < count; i++) {
            double distance = ((const double *)from)[i];
            out_of_range |= !(distance >= 0);
            ((double *)(void *)to)[i] = fabs(distance); // the bits of -0 would sort last
        }
    else
        for (size_t i = 0; i < count; i++) {
            uint32_t distance = ((const uint32_t *)from)[i];
            out_of_range |= distance > most;
            ((uint32_t *)(void *)to)[i] = distance;
        }
    return !out_of_range;
}
