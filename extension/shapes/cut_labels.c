// The least sum over the ancestors that two vertices share, which start both labels.
#include "../ancestors.h"
#include "../shape.h"

enum { AHEAD = 8, USUAL_BYTES = 4 * LINE };

typedef struct {
    Arithmetic arithmetic;
    double unit;
    Tree tree;             // whose labels start at lines
    const char *labels[2]; // to the ancestors, and from them
} CutLabels;

static const char *build(void *shape, const Parts *parts, uint64_t *entries) {
    CutLabels *self = shape;
    const Column *outward = parts->columns;
    self->arithmetic = arithmetic_of(parts->instructions, outward->type, NO_WAY);
    self->unit = parts->unit;
    self->tree.vertices = allocate(parts->arena, parts->vertex_count, sizeof *self->tree.vertices);
    if (!self->tree.vertices)
        return NO_MEMORY;
    size_t lines = 0;
    for (uint32_t v = 0, longest = 1; v < parts->vertex_count; v++) {
        uint32_t length = outward->rows[v].count;
        if (length < 1 || length > longest)
            return "the labels' lengths make no tree";
        if (lines > UINT32_MAX)
            return NO_MEMORY;
        self->tree.vertices[v] = (Vertex){.start = (uint32_t)lines, .depth = length - 1};
        lines += rounded_up(length * self->arithmetic.size, LINE) / LINE;
        longest = length + 1;
    }

    for (int side = 0; side <= parts->is_directed; side++) {
        const Column *column = parts->columns + side;
        char *labels = allocate(parts->arena, lines, LINE);
        if (!labels)
            return NO_MEMORY;
        for (uint32_t v = 0; v < parts->vertex_count; v++) {
            Row row = column->rows[v];
            char *label = labels + (size_t)self->tree.vertices[v].start * LINE;
            size_t size = self->arithmetic.size;
            if (column->type != outward->type || row.count != outward->rows[v].count)
                return "the ways out and in differ in length or type";
            if (!copy_distances(&self->arithmetic, label, row.items, row.count, NO_WAY))
                return "distances holds a value out of range";
            fill_with_no_way(&self->arithmetic, label + row.count * size,
                             rounded_up(row.count, LINE / size) - row.count);
            *entries += row.count;
        }
        self->labels[side] = self->labels[1] = labels;
    }
    return index_depths(&self->tree, parts->vertex_count, parts->arena) ? NULL : NO_MEMORY;
}

static bool answer(const void *shape, const int32_t *sources, const int32_t *targets, size_t count, double *out) {
    const CutLabels *self = shape;
    const Arithmetic *arithmetic = &self->arithmetic;
    struct {
        const char *near, *far;
        size_t shared;
    } plan[BATCH];
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(self->tree.vertices + sources[i]);
        __builtin_prefetch(self->tree.vertices + targets[i]);
    }
    for (size_t i = 0; i < count; i++) {
        plan[i].near = self->labels[0] + (size_t)self->tree.vertices[sources[i]].start * LINE;
        plan[i].far = self->labels[1] + (size_t)self->tree.vertices[targets[i]].start * LINE;
        plan[i].shared = shared_ancestors(&self->tree, (uint32_t)sources[i], (uint32_t)targets[i]);
    }
    bool is_one_source = seem_alike(sources, count), is_cross = is_one_source || seem_alike(targets, count);
    for (size_t i = 0; i < count + AHEAD; i++) {
        if (i < count && is_cross) // a fixed length, as these pairs wait on branches more than on memory
            prefetch(is_one_source ? plan[i].far : plan[i].near, USUAL_BYTES);
        for (size_t at = 0; i < count && !is_cross && at < plan[i].shared * arithmetic->size; at += LINE) {
            __builtin_prefetch(plan[i].near + at);
            __builtin_prefetch(plan[i].far + at);
        }
        if (i >= AHEAD) {
            size_t j = i - AHEAD;
            out[j] = self->unit *
                     arithmetic->kernels.least_sum(plan[j].near, plan[j].far, plan[j].shared, arithmetic->no_way);
        }
    }
    return true;
}

const Shape cut_labels = {
    .name = "cut_labels",
    .mark = ".runs,",
    .directed_mark = "_ado_y.in_distances",
    .columns = {{"labels", "distances", LISTS}, {"labels", "in_distances", INWARD_LISTS}},
    .size = sizeof(CutLabels),
    .build = build,
    .answer = answer,
};
