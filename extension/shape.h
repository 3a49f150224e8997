// A stored shape that the extension answers. A new one is a file in shapes/, and its line in SHAPES.
#pragma once

#include "ids.h"
#include "kernels.h"

// Where a macro has the marks of several, the last one counts.
#define SHAPES(X) \
    X(cut_labels) \
    X(compact_cut_labels) \
    X(hub_labels) \
    X(search)

enum { MOST_COLUMNS = 8 };

// Only a directed oracle has columns of inward lists, which come last.
typedef enum { LISTS, INWARD_LISTS, ONE_NUMBER } Cells;

// A column of a table with one row for each vertex `number`.
typedef struct {
    const char *table, *column;
    Cells cells;
} Stored;

// Every column has a row for each vertex, of lists of INTEGER or DOUBLE or of one BIGINT. Nothing else is known.
typedef struct {
    const Column *columns;
    uint32_t vertex_count;
    bool is_directed;
    double unit; // the distance that an entry of 1 stands for
    const InstructionSet *instructions;
    Arena *arena;
} Parts;

typedef struct {
    const char *name;
    // Text, in lower case, that only this shape's stored macro has, and that only a directed oracle's has.
    const char *mark, *directed_mark;
    Stored columns[MOST_COLUMNS];
    size_t size; // of its own struct, which starts out as zeros
    // Checks all that `answer` relies on, and counts the entries as the table info does.
    const char *(*build)(void *self, const Parts *parts, uint64_t *entries);
    // For at most BATCH pairs of valid vertex numbers, on several threads at once. False if memory ran out.
    bool (*answer)(const void *self, const int32_t *sources, const int32_t *targets, size_t count, double *out);
} Shape;

// As one end of the pairs is in a cross join. Its label is then in the cache already.
static inline bool seem_alike(const int32_t *vertices, size_t count) { return vertices[0] == vertices[count - 1]; }

#define DECLARE(name) extern const Shape name;
SHAPES(DECLARE)
#undef DECLARE
