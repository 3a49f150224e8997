// The least sum over the hubs that two bunches share.
// Most bunches have the top hubs, so those are held as a plain array. The rest, a bunch's tail, seldom meets
// another's unless the two vertices are near, and two masks of the regions that their hubs lie in tell when.
#include "../shape.h"

#include <string.h>

enum {
    NO_WAY = INT32_MAX,
    LONGEST = NO_WAY / 2,
    MOST_TOP_HUBS = 256,
    RAREST_TOP_HUB = 8, // is in one of so many bunches
    MASK_WORDS = 6,
    REGIONS = 64 * MASK_WORDS,
    AHEAD = 6,
};

// One line. The distances to the top hubs follow it.
typedef struct {
    uint64_t regions[MASK_WORDS];
    const uint32_t *tail; // hubs, and then distances
    uint64_t tail_count;
} Head;

typedef struct {
    Arithmetic arithmetic;
    uint32_t top_count;
    size_t stride;        // from one head to the next
    const char *heads[2]; // of the ways to hubs, and from them
} HubLabels;

static const char *check(const Parts *parts, const Column *hubs, const Column *distances, uint64_t *uses,
                         uint64_t *entries) {
    if (hubs->type != INTEGER || distances->type != parts->columns[1].type)
        return "a column has changed its type";
    for (uint32_t v = 0; v < parts->vertex_count; v++) {
        const uint32_t *hub = hubs->rows[v].items;
        if (hubs->rows[v].count != distances->rows[v].count)
            return "hubs and distances differ in length";
        for (uint32_t i = 0; i < hubs->rows[v].count; i++) {
            if (hub[i] >= parts->vertex_count || (i && hub[i] <= hub[i - 1]))
                return "hubs are out of range or out of order";
            if (hub[i] < MOST_TOP_HUBS)
                uses[hub[i] / HUB_BLOCK]++;
        }
        *entries += hubs->rows[v].count;
    }
    return NULL;
}

// The hubs after the top ones have a region each, and any other joins the nearest of those.
// This choice only bears on speed.
static uint16_t region_of(const HubLabels *self, const Parts *parts, uint32_t hub) {
    Row hubs = parts->columns[0].rows[hub];
    const void *distances = parts->columns[1].rows[hub].items;
    uint32_t nearest = hub - self->top_count;
    double least = -1;
    for (uint32_t i = 0; hub >= self->top_count + REGIONS && i < hubs.count; i++) {
        uint32_t region = ((const uint32_t *)hubs.items)[i] - self->top_count;
        if (region >= REGIONS)
            continue;
        double distance =
            parts->columns[1].type == INTEGER ? ((const int32_t *)distances)[i] : ((const double *)distances)[i];
        if (least < 0 || distance < least) {
            least = distance;
            nearest = region;
        }
    }
    return (uint16_t)(nearest % REGIONS);
}

static uint32_t top_entries(const HubLabels *self, Row hubs) {
    uint32_t count = 0;
    while (count < hubs.count && ((const uint32_t *)hubs.items)[count] < self->top_count)
        count++;
    return count;
}

static size_t tail_bytes(const HubLabels *self, size_t count) {
    return rounded_up(count, HUB_BLOCK) * (sizeof(uint32_t) + self->arithmetic.size);
}

static Bunch tail_of(const Head *head) {
    return (Bunch){head->tail, (const char *)(head->tail + rounded_up(head->tail_count, HUB_BLOCK)), head->tail_count};
}

// False if a distance is out of range.
static bool lay_out(const HubLabels *self, Head *head, uint32_t *tail, Row hubs, const char *distances,
                    const uint16_t *regions) {
    const Arithmetic *arithmetic = &self->arithmetic;
    const uint32_t *hub = hubs.items;
    size_t size = arithmetic->size, top = top_entries(self, hubs), count = hubs.count - top;
    size_t padded = rounded_up(count, HUB_BLOCK);
    char *to_top = (char *)(head + 1), *to_tail = (char *)(tail + padded);
    *head = (Head){.tail = tail, .tail_count = count};

    fill_with_no_way(arithmetic, to_top, self->top_count);
    for (size_t i = 0; i < top; i++)
        if (!copy_distances(arithmetic, to_top + hub[i] * size, distances + i * size, 1, LONGEST))
            return false;
    for (size_t i = 0; i < count; i++) {
        tail[i] = hub[top + i];
        head->regions[regions[tail[i]] / 64] |= UINT64_C(1) << regions[tail[i]] % 64;
    }
    memset(tail + count, -1, (padded - count) * sizeof *tail);
    fill_with_no_way(arithmetic, to_tail + count * size, padded - count);
    return copy_distances(arithmetic, to_tail, distances + top * size, count, LONGEST);
}

static const char *build_side(HubLabels *self, const Parts *parts, size_t side, const uint16_t *regions) {
    const Column *hubs = parts->columns + 2 * side, *distances = hubs + 1;
    size_t bytes = 0;
    for (uint32_t v = 0; v < parts->vertex_count; v++)
        bytes += tail_bytes(self, hubs->rows[v].count - top_entries(self, hubs->rows[v]));
    char *heads = allocate(parts->arena, parts->vertex_count, self->stride);
    char *tail = allocate(parts->arena, bytes, 1);
    if (!heads || !tail)
        return NO_MEMORY;
    for (uint32_t v = 0; v < parts->vertex_count; v++) {
        Head *head = (void *)(heads + v * self->stride);
        if (!lay_out(self, head, (void *)tail, hubs->rows[v], distances->rows[v].items, regions))
            return "distances holds a value out of range";
        tail += tail_bytes(self, head->tail_count);
    }
    self->heads[side] = self->heads[1] = heads;
    return NULL;
}

static const char *build(void *shape, const Parts *parts, uint64_t *entries) {
    HubLabels *self = shape;
    size_t sides = 1 + (size_t)parts->is_directed;
    uint64_t uses[MOST_TOP_HUBS / HUB_BLOCK] = {0};
    const char *problem = NULL;
    for (size_t side = 0; side < sides && !problem; side++)
        problem = check(parts, parts->columns + 2 * side, parts->columns + 2 * side + 1, uses, entries);
    if (problem)
        return problem;
    while (self->top_count < MOST_TOP_HUBS &&
           uses[self->top_count / HUB_BLOCK] * RAREST_TOP_HUB >= sides * parts->vertex_count * HUB_BLOCK)
        self->top_count += HUB_BLOCK;
    self->arithmetic = arithmetic_of(parts->instructions, parts->columns[1].type, NO_WAY);
    self->stride = sizeof(Head) + self->top_count * self->arithmetic.size;

    uint16_t *regions = allocate(parts->arena, parts->vertex_count, sizeof *regions);
    if (!regions)
        return NO_MEMORY;
    for (uint32_t hub = self->top_count; hub < parts->vertex_count; hub++)
        regions[hub] = region_of(self, parts, hub);
    for (size_t side = 0; side < sides && !problem; side++)
        problem = build_side(self, parts, side, regions);
    return problem;
}

static const Head *head_of(const HubLabels *self, size_t side, int32_t vertex) {
    return (const void *)(self->heads[side] + (size_t)vertex * self->stride);
}

static bool answer(const void *shape, const int32_t *sources, const int32_t *targets, size_t count, double *out) {
    const HubLabels *self = shape;
    const Arithmetic *arithmetic = &self->arithmetic;
    struct {
        Bunch near, far;
        double *best;
    } merges[BATCH];
    size_t merge_count = 0;
    bool is_one_source = seem_alike(sources, count), is_one_target = seem_alike(targets, count);

    for (size_t i = 0; i < count + AHEAD; i++) {
        if (i < count && !is_one_source)
            prefetch((const char *)head_of(self, 0, sources[i]), self->stride);
        if (i < count && !is_one_target)
            prefetch((const char *)head_of(self, 1, targets[i]), self->stride);
        if (i < AHEAD)
            continue;
        const Head *near = head_of(self, 0, sources[i - AHEAD]), *far = head_of(self, 1, targets[i - AHEAD]);
        out[i - AHEAD] = arithmetic->kernels.least_sum((const char *)(near + 1), (const char *)(far + 1),
                                                       self->top_count, arithmetic->no_way);
        uint64_t shared = 0;
        for (size_t word = 0; word < MASK_WORDS; word++)
            shared |= near->regions[word] & far->regions[word];
        merges[merge_count].near = tail_of(near);
        merges[merge_count].far = tail_of(far);
        merges[merge_count].best = out + i - AHEAD;
        merge_count += shared != 0;
    }

    for (size_t i = 0; i < merge_count + AHEAD; i++) {
        if (i < merge_count && !is_one_source)
            prefetch((const char *)merges[i].near.hubs, tail_bytes(self, merges[i].near.count));
        if (i < merge_count && !is_one_target)
            prefetch((const char *)merges[i].far.hubs, tail_bytes(self, merges[i].far.count));
        if (i < AHEAD)
            continue;
        size_t j = i - AHEAD;
        double least = arithmetic->kernels.least_at_shared_hub(merges[j].near, merges[j].far, arithmetic->no_way);
        *merges[j].best = least < *merges[j].best ? least : *merges[j].best;
    }
    return true;
}

const Shape hub_labels = {
    .name = "hub_labels",
    .mark = "_ado_y.signature",
    .directed_mark = "_oracle.in_bunches",
    .columns = {{"bunches", "hubs", LISTS},
                {"bunches", "distances", LISTS},
                {"in_bunches", "hubs", INWARD_LISTS},
                {"in_bunches", "distances", INWARD_LISTS}},
    .size = sizeof(HubLabels),
    .build = build,
    .answer = answer,
};
