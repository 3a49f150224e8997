// The kernels for one set of instructions and one type. kernels.c defines NAME, TARGET, BYTES, NUMBER and BITS.
#define LANES (BYTES / sizeof(NUMBER))
#define Numbers NAME(Numbers)
#define Bits NAME(Bits)
#define Hubs NAME(Hubs)
typedef NUMBER Numbers __attribute__((vector_size(BYTES), may_alias));
typedef BITS Bits __attribute__((vector_size(BYTES)));
typedef uint32_t Hubs __attribute__((vector_size(LANES * sizeof(uint32_t)), may_alias));

TARGET static inline Bits NAME(lesser)(Bits a, Bits b) {
#if BYTES == 16 || defined(__clang__)
    Bits is_less = (Bits)(a < b);
    return (a & is_less) | (b & ~is_less);
#else // gcc makes one instruction of this, and of the masks a chain of four that each step of a kernel waits for
    BITS least[LANES], other[LANES];
    memcpy(least, &a, sizeof a);
    memcpy(other, &b, sizeof b);
#pragma GCC unroll 1
    for (size_t lane = 0; lane < LANES; lane++)
        least[lane] = other[lane] < least[lane] ? other[lane] : least[lane];
    memcpy(&a, least, sizeof a);
    return a;
#endif
}

TARGET static inline double NAME(least_lane)(Bits lanes, uint64_t no_way) {
    BITS each[LANES], least = (BITS)-1;
    memcpy(each, &lanes, sizeof each);
#pragma GCC unroll 1 // or it is unrolled before it can be vectorised
    for (size_t lane = 0; lane < LANES; lane++)
        least = each[lane] < least ? each[lane] : least;
    NUMBER number = 0;
    memcpy(&number, &least, sizeof number);
    return least < no_way ? (double)number : (double)INFINITY;
}

TARGET static double NAME(least_sum)(const char *these, const char *those, size_t count, uint64_t no_way) {
    static const BITS counting[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const Numbers *a = (const void *)these, *b = (const void *)those;
    Bits best = ~(Bits){0}, places;
    memcpy(&places, counting, sizeof places);
    for (size_t i = 0; i * LANES < count; i++, places += (BITS)LANES)
        best = NAME(lesser)(best, (Bits)(a[i] + b[i]) | (Bits)(places >= (BITS)count));
    return NAME(least_lane)(best, no_way);
}

TARGET static void NAME(lower_label)(char *label, const char *onward, size_t count, double step) {
    Numbers *own = (void *)label;
    const Numbers *rest = (const void *)onward;
    for (size_t i = 0; i * LANES < count; i++)
        own[i] = (Numbers)NAME(lesser)((Bits)own[i], (Bits)(rest[i] + (NUMBER)step));
}

// A merge that compares one of these hubs with a whole vector of those.
TARGET static double NAME(least_at_shared_hub)(Bunch these, Bunch those, uint64_t no_way) {
    const NUMBER *near = (const void *)these.distances;
    const Numbers *far = (const void *)those.distances;
    const Hubs *hubs = (const void *)those.hubs;
    Bits best = ~(Bits){0};
    for (size_t i = 0, block = 0; block * LANES < those.count; block++) {
        Bits candidates = __builtin_convertvector(hubs[block], Bits);
        for (uint32_t last = hubs[block][LANES - 1]; i < these.count && these.hubs[i] <= last; i++)
            best = NAME(lesser)(best, (Bits)(far[block] + near[i]) | (Bits)(candidates != (BITS)these.hubs[i]));
    }
    return NAME(least_lane)(best, no_way);
}

#undef LANES
#undef Numbers
#undef Bits
#undef Hubs
#undef NAME
#undef NUMBER
#undef BITS
