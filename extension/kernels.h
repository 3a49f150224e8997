// The inner loops, for each kind of distance and each set of vector instructions.
#pragma once

#include "columns.h"

enum { HUB_BLOCK = 16 };

// Its hubs ascend. Both lists are padded to whole blocks, the hubs with UINT32_MAX.
typedef struct {
    const uint32_t *hubs;
    const char *distances;
    size_t count;
} Bunch;

// All arrays start at a line and fill whole lines. A sum whose bits are `no_way` or more counts as infinite.
typedef struct {
    double (*least_sum)(const char *these, const char *those, size_t count, uint64_t no_way);
    double (*least_at_shared_hub)(Bunch these, Bunch those, uint64_t no_way);
    // Lowers the first lines of a label to `step` plus those of `onward`.
    void (*lower_label)(char *label, const char *onward, size_t count, double step);
} Kernels;

typedef struct {
    const char *name;
    Kernels of_integers, of_doubles;
} InstructionSet;

// The widest that this processor has, or a narrower one that ADO_DUCK_VECTORS names.
const InstructionSet *choose_instructions(void);

// One type of distance. From 0 up, integers and doubles alike sort as their bits do.
typedef struct {
    Kernels kernels;
    size_t size;
    uint64_t no_way;
} Arithmetic;

// For a column of INTEGER or DOUBLE. The kernels' sums do not overflow for any `integer_no_way` up to INT32_MAX.
Arithmetic arithmetic_of(const InstructionSet *instructions, TypeId type, uint32_t integer_no_way);
void fill_with_no_way(const Arithmetic *arithmetic, char *distances, size_t count);

// False if one is negative, NaN, or an integer above `most`.
bool copy_distances(const Arithmetic *arithmetic, char *to, const void *from, size_t count, uint32_t most);
