// Cut labels that are whole only in the core. Any other is made whole from its exits' labels, as far as a pair needs.
#include "../ancestors.h"
#include "../shape.h"

#include <stdlib.h>
#include <string.h>

enum { SKIPPED, DISTANCES, EXITS, EXIT_DISTANCES };
enum { COLUMNS_A_SIDE = 3, STAGE = 4 };

typedef struct {
    double distance;
    uint32_t line, length; // of its label
} Exit;

typedef struct {
    const char *whole, *partial; // the labels that start at lines, and the others
    const Exit *exits;
    const size_t *first_exit; // by vertex, and then the end
} Side;

typedef struct {
    Arithmetic arithmetic;
    double unit;
    Tree tree; // A whole label's start counts lines, and another's counts entries.
    uint32_t *skipped;
    size_t lines, partial_entries, height;
    Side sides[2];
} Compact;

static const char *place_labels(Compact *self, const Parts *parts) {
    const Column *columns = parts->columns;
    for (int64_t v = 0, longest = 1; v < parts->vertex_count; v++) {
        int64_t skipped = *(const int64_t *)columns[SKIPPED].rows[v].items, count = columns[DISTANCES].rows[v].count;
        if (count < 1 || skipped < 0 || skipped > longest - count)
            return "the labels' lengths make no tree";
        size_t *start = skipped ? &self->partial_entries : &self->lines;
        if (*start > UINT32_MAX)
            return NO_MEMORY;
        self->skipped[v] = (uint32_t)skipped;
        self->tree.vertices[v] = (Vertex){.start = (uint32_t)*start, .depth = (uint32_t)(skipped + count - 1)};
        *start += skipped ? (size_t)count : rounded_up((size_t)count * self->arithmetic.size, LINE) / LINE;
        longest = skipped + count + 1;
        self->height = (size_t)longest > self->height ? (size_t)longest : self->height;
    }
    return NULL;
}

static const char *copy_labels(Compact *self, const Parts *parts, const Column *column, Side *side, uint64_t *entries) {
    size_t size = self->arithmetic.size;
    char *whole = allocate(parts->arena, self->lines + 1, LINE);
    char *partial = allocate(parts->arena, self->partial_entries + 1, size);
    if (!whole || !partial)
        return NO_MEMORY;
    for (uint32_t v = 0; v < parts->vertex_count; v++) {
        Row row = column->rows[v];
        size_t start = self->tree.vertices[v].start;
        char *label = self->skipped[v] ? partial + start * size : whole + start * LINE;
        if (column->type != parts->columns[DISTANCES].type || row.count != parts->columns[DISTANCES].rows[v].count)
            return "the ways out and in differ in length or type";
        if (!copy_distances(&self->arithmetic, label, row.items, row.count, NO_WAY))
            return "distances holds a value out of range";
        if (!self->skipped[v])
            fill_with_no_way(&self->arithmetic, label + row.count * size,
                             rounded_up(row.count, LINE / size) - row.count);
        *entries += row.count;
    }
    side->whole = whole;
    side->partial = partial;
    return NULL;
}

static const char *copy_exits(Compact *self, const Parts *parts, const Column *columns, Side *side, uint64_t *entries) {
    const Column *vertices = columns + EXITS, *distances = columns + EXIT_DISTANCES;
    size_t count = 0;
    if (vertices->type != INTEGER || distances->type != columns[DISTANCES].type)
        return "a column has changed its type";
    for (uint32_t v = 0; v < parts->vertex_count; v++)
        count += vertices->rows[v].count;
    Exit *exits = allocate(parts->arena, count + 1, sizeof *exits);
    size_t *first = allocate(parts->arena, (size_t)parts->vertex_count + 1, sizeof *first);
    if (!exits || !first)
        return NO_MEMORY;
    first[0] = 0;
    for (uint32_t v = 0; v < parts->vertex_count; v++) {
        Row row = distances->rows[v];
        if (row.count != vertices->rows[v].count)
            return "exits and their distances differ in length";
        for (uint32_t i = 0; i < row.count; i++) {
            uint32_t exit = ((const uint32_t *)vertices->rows[v].items)[i];
            double distance =
                distances->type == INTEGER ? ((const int32_t *)row.items)[i] : ((const double *)row.items)[i];
            if (exit >= parts->vertex_count || self->skipped[exit])
                return "an exit's label is not whole";
            if (!(distance >= 0) || (distances->type == INTEGER && distance > NO_WAY))
                return "exit_distances holds a value out of range";
            Vertex vertex = self->tree.vertices[exit];
            exits[first[v] + i] = (Exit){distance + 0.0, vertex.start, vertex.depth + 1};
        }
        first[v + 1] = first[v] + row.count;
    }
    *entries += count;
    side->exits = exits;
    side->first_exit = first;
    return NULL;
}

static const char *build(void *shape, const Parts *parts, uint64_t *entries) {
    Compact *self = shape;
    self->arithmetic = arithmetic_of(parts->instructions, parts->columns[DISTANCES].type, NO_WAY);
    self->unit = parts->unit;
    self->tree.vertices = allocate(parts->arena, parts->vertex_count, sizeof *self->tree.vertices);
    self->skipped = allocate(parts->arena, parts->vertex_count, sizeof *self->skipped);
    if (!self->tree.vertices || !self->skipped)
        return NO_MEMORY;
    const char *problem = place_labels(self, parts);
    for (size_t way = 0; !problem && way <= parts->is_directed; way++) {
        const Column *columns = parts->columns + way * COLUMNS_A_SIDE;
        problem = copy_labels(self, parts, columns + DISTANCES, self->sides + way, entries);
        problem = problem ? problem : copy_exits(self, parts, columns, self->sides + way, entries);
        self->sides[1] = self->sides[way];
    }
    return problem || index_depths(&self->tree, parts->vertex_count, parts->arena) ? problem : NO_MEMORY;
}

static void prefetch_label(const Compact *self, const Side *side, int32_t vertex, uint32_t count) {
    if (!self->skipped[vertex])
        prefetch(side->whole + (size_t)self->tree.vertices[vertex].start * LINE, count * self->arithmetic.size);
    for (size_t at = side->first_exit[vertex]; at < side->first_exit[vertex + 1]; at++) {
        Exit exit = side->exits[at];
        prefetch(side->whole + (size_t)exit.line * LINE, lesser(count, exit.length) * self->arithmetic.size);
    }
}

// The first `count` entries of a vertex's label. Unless they are all stored, they are written in `scratch`.
static const char *whole_label(const Compact *self, const Side *side, int32_t vertex, uint32_t count, char *scratch) {
    size_t size = self->arithmetic.size, start = self->tree.vertices[vertex].start, skipped = self->skipped[vertex];
    if (!skipped)
        return side->whole + start * LINE;
    fill_with_no_way(&self->arithmetic, scratch, rounded_up(count, LINE / size));
    for (size_t at = side->first_exit[vertex]; at < side->first_exit[vertex + 1]; at++) {
        Exit exit = side->exits[at];
        const char *onward = side->whole + (size_t)exit.line * LINE;
        self->arithmetic.kernels.lower_label(scratch, onward, lesser(count, exit.length), exit.distance);
    }
    if (count > skipped)
        memcpy(scratch + skipped * size, side->partial + start * size, (count - skipped) * size);
    return scratch;
}

static bool answer(const void *shape, const int32_t *sources, const int32_t *targets, size_t count, double *out) {
    const Compact *self = shape;
    const int32_t *ends[2] = {sources, targets};
    size_t label_bytes = rounded_up(self->height * self->arithmetic.size, LINE);
    char *scratch = aligned_alloc(LINE, 2 * label_bytes);
    uint32_t shared[BATCH];
    if (!scratch)
        return false;
    for (size_t i = 0; i < 2 * count; i++) {
        __builtin_prefetch(self->tree.vertices + ends[i & 1][i / 2]);
        __builtin_prefetch(self->skipped + ends[i & 1][i / 2]);
        __builtin_prefetch(self->sides[i & 1].first_exit + ends[i & 1][i / 2]);
    }
    for (size_t i = 0; i < count; i++) {
        shared[i] = shared_ancestors(&self->tree, (uint32_t)sources[i], (uint32_t)targets[i]);
        for (size_t way = 0; way < 2; way++)
            __builtin_prefetch(self->sides[way].exits + self->sides[way].first_exit[ends[way][i]]);
    }
    for (size_t i = 0; i < count + STAGE; i++) {
        for (size_t way = 0; i < count && way < 2; way++)
            prefetch_label(self, self->sides + way, ends[way][i], shared[i]);
        if (i >= STAGE) {
            size_t j = i - STAGE;
            const char *near = whole_label(self, self->sides, sources[j], shared[j], scratch);
            const char *far = whole_label(self, self->sides + 1, targets[j], shared[j], scratch + label_bytes);
            out[j] = self->unit * self->arithmetic.kernels.least_sum(near, far, shared[j], self->arithmetic.no_way);
        }
    }
    free(scratch);
    return true;
}

const Shape compact_cut_labels = {
    .name = "cut_labels",
    .mark = "_ado_own.exits",
    .directed_mark = "_ado_own.in_exits",
    .columns = {{"labels", "skipped", ONE_NUMBER},
                {"labels", "distances", LISTS},
                {"labels", "exits", LISTS},
                {"labels", "exit_distances", LISTS},
                {"labels", "in_distances", INWARD_LISTS},
                {"labels", "in_exits", INWARD_LISTS},
                {"labels", "in_exit_distances", INWARD_LISTS}},
    .size = sizeof(Compact),
    .build = build,
    .answer = answer,
};
