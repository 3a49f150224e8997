// A search from both ends, bounded by a few landmarks, as in ado_duck/shapes/search/. They are the first vertices.
#include "../shape.h"

#include <math.h>
#include <stdlib.h>

enum { MANY_HOPS = 254, NO_WAY = 255, LEFT_OUT = 3, SAMPLE = 32, AHEAD = 6 };
enum { NEIGHBOURS, WEIGHTS, DISTANCES, WAY_COLUMNS }; // of each direction, after the column of ranks
static const double SLACK = 1 + 1e-6;                 // more than a landmark's distances can fall short by

typedef struct {
    size_t *offsets;
    uint32_t *targets;
    double *weights; // without weights, NULL, and so is `lengths`
    uint8_t *hops;   // [vertex * landmark_count + landmark]
    double *lengths;
} Way;

typedef struct {
    Way ways[2]; // out, and in
    int32_t (*ranks)[2];
    uint32_t vertex_count, landmark_count;
} Search;

static const char *copy_arcs(Way *way, const Column *columns, const Parts *parts, bool has_weights) {
    const Column *neighbours = columns + NEIGHBOURS, *weights = columns + WEIGHTS;
    uint32_t n = parts->vertex_count;
    if (neighbours->type != INTEGER || weights->type != DOUBLE)
        return "a column has changed its type";
    way->offsets = allocate(parts->arena, (size_t)n + 1, sizeof *way->offsets);
    if (!way->offsets)
        return NO_MEMORY;
    way->offsets[0] = 0;
    for (uint32_t v = 0; v < n; v++) {
        if (weights->rows[v].count != (has_weights ? neighbours->rows[v].count : 0))
            return "neighbours and weights differ in length";
        way->offsets[v + 1] = way->offsets[v] + neighbours->rows[v].count;
    }
    way->targets = allocate(parts->arena, way->offsets[n], sizeof *way->targets);
    way->weights = has_weights ? allocate(parts->arena, way->offsets[n], sizeof *way->weights) : NULL;
    if (!way->targets || (has_weights && !way->weights))
        return NO_MEMORY;
    for (uint32_t v = 0; v < n; v++)
        for (size_t i = 0, arc = way->offsets[v]; i < neighbours->rows[v].count; i++, arc++) {
            way->targets[arc] = ((const uint32_t *)neighbours->rows[v].items)[i];
            double weight = has_weights ? ((const double *)weights->rows[v].items)[i] : 1;
            if (way->targets[arc] >= n || !(weight >= 0 && weight <= 1e300))
                return "an arc holds a value out of range";
            if (has_weights)
                way->weights[arc] = weight;
        }
    return NULL;
}

static const char *copy_landmarks(Way *way, const Column *column, const Parts *parts, size_t count) {
    void *table = allocate(parts->arena, parts->vertex_count * count, way->weights ? sizeof(double) : 1);
    if (!table)
        return NO_MEMORY;
    way->lengths = way->weights ? table : NULL;
    way->hops = way->weights ? NULL : table;
    for (size_t v = 0; v < parts->vertex_count; v++) {
        Row row = column->rows[v];
        if (row.count != count || column->type != (way->weights ? DOUBLE : INTEGER))
            return "the lists of landmarks differ in length or type";
        for (size_t i = 0; i < count; i++)
            if (way->weights ? !(((const double *)row.items)[i] >= 0) : ((const uint32_t *)row.items)[i] > NO_WAY)
                return "distances holds a value out of range";
            else if (way->weights)
                way->lengths[v * count + i] = ((const double *)row.items)[i];
            else
                way->hops[v * count + i] = (uint8_t)((const uint32_t *)row.items)[i];
    }
    return NULL;
}

static const char *build(void *shape, const Parts *parts, uint64_t *entries) {
    Search *self = shape;
    const Column *ranks = parts->columns, *distances = parts->columns + 1 + DISTANCES;
    uint32_t n = self->vertex_count = parts->vertex_count;
    self->landmark_count = distances->rows[0].count;
    if (self->landmark_count > n)
        return "there are more landmarks than vertices";
    self->ranks = allocate(parts->arena, n, sizeof *self->ranks);
    if (!self->ranks)
        return NO_MEMORY;
    for (uint32_t v = 0; v < n; v++) {
        if (ranks->type != INTEGER || ranks->rows[v].count != 2)
            return "ranks have changed their length or type";
        for (int i = 0; i < 2; i++)
            self->ranks[v][i] = ((const int32_t *)ranks->rows[v].items)[i];
    }
    for (size_t side = 0; side <= parts->is_directed; side++) {
        const Column *columns = parts->columns + 1 + side * WAY_COLUMNS;
        Way way = {0};
        const char *problem = copy_arcs(&way, columns, parts, distances->type == DOUBLE);
        problem = problem ? problem : copy_landmarks(&way, columns + DISTANCES, parts, self->landmark_count);
        if (problem)
            return problem;
        *entries += way.offsets[n] + (uint64_t)n * self->landmark_count;
        self->ways[side] = self->ways[1] = way;
    }
    return NULL;
}

// What can be told without searching.

static bool may_lead(const Search *self, uint32_t u, uint32_t v) {
    return self->ranks[u][0] >= self->ranks[v][0] && self->ranks[u][1] >= self->ranks[v][1];
}

static bool is_astray(const Search *self, const uint32_t ends[2], uint32_t vertex) {
    return self->ranks[ends[0]][0] != self->ranks[ends[1]][0] &&
           !(may_lead(self, ends[0], vertex) && may_lead(self, vertex, ends[1]));
}

static bool has_way(const Search *self, int side, size_t vertex, size_t landmark) {
    const Way *way = self->ways + side;
    size_t at = vertex * self->landmark_count + landmark;
    return way->weights ? way->lengths[at] < INFINITY : way->hops[at] < NO_WAY;
}

static bool is_cut_off(const Search *self, uint32_t u, uint32_t v) {
    if (!may_lead(self, u, v))
        return true;
    for (size_t i = 0; self->ranks[u][0] != self->ranks[v][0] && i < self->landmark_count; i++)
        if (has_way(self, 0, v, i) > has_way(self, 0, u, i) || has_way(self, 1, u, i) > has_way(self, 1, v, i))
            return true;
    return false;
}

// Without weights: breadth first, and without the landmarks where the best way through one is known.

typedef struct {
    uint32_t *queue; // the last level is from `head` to `tail`
    size_t head, tail, cost;
} Levels;

// About how large a side would be after its next level.
static size_t cost_of(const Way *way, const Levels *own) {
    size_t count = own->tail - own->head, sample = count < SAMPLE ? count : SAMPLE, arcs = 0;
    for (size_t i = 0; i < sample; i++) {
        const size_t *offsets = way->offsets + own->queue[own->head + i];
        __builtin_prefetch(way->targets + offsets[0]);
        arcs += offsets[1] - offsets[0];
    }
    return own->tail + (count > SAMPLE ? arcs * count / SAMPLE : arcs);
}

// One more level; true if it meets the other side. The last need not be kept.
static bool grow(const Search *self, const uint32_t ends[2], int side, bool is_last, Levels *own, uint8_t *marks) {
    const size_t *offsets = self->ways[side].offsets;
    const uint32_t *targets = self->ways[side].targets;
    uint32_t *queue = own->queue;
    size_t stop = own->tail, tail = stop;
    bool has_met = false;
    for (size_t at = own->head; at < stop && !has_met; at++) {
        if (at + AHEAD + AHEAD < stop)
            __builtin_prefetch(offsets + queue[at + AHEAD + AHEAD]);
        if (at + AHEAD < stop)
            __builtin_prefetch(targets + offsets[queue[at + AHEAD]]);
        if (is_astray(self, ends, queue[at]))
            continue;
        for (size_t arc = offsets[queue[at]], end = offsets[queue[at] + 1]; arc < end && !has_met; arc++) {
            uint32_t target = targets[arc];
            uint8_t mark = marks[target];
            has_met = mark == 2 - side;
            if (!is_last && !has_met) {
                marks[target] = (uint8_t)(mark | (1 + side));
                queue[tail] = target;
                tail += !mark;
            }
        }
    }
    own->head = stop;
    own->tail = tail;
    return has_met;
}

static double count_hops(const Search *self, const uint32_t ends[2], void *scratch) {
    size_t n = self->vertex_count, count = self->landmark_count;
    const uint8_t *near = self->ways[0].hops + ends[0] * count, *far = self->ways[1].hops + ends[1] * count;
    int16_t least = MANY_HOPS;
    for (size_t i = 0; i < count; i++) {
        int16_t sum = (int16_t)(near[i] + far[i]);
        least = (int16_t)(sum < least ? sum : least);
    }
    size_t left_out = least < MANY_HOPS ? count : 0, bound = least < MANY_HOPS ? (size_t)least : SIZE_MAX;
    if (ends[0] < left_out || ends[1] < left_out)
        return least;

    uint32_t *queues = scratch;
    uint8_t *marks = (uint8_t *)(queues + 2 * n);
    Levels sides[2] = {{queues, 0, 1, 0}, {queues + n, 0, 1, 0}}; // neither can hold the other's end, so n is enough
    for (size_t landmark = 0; landmark < left_out; landmark++)
        marks[landmark] = LEFT_OUT;
    for (int side = 0; side < 2; side++) {
        sides[side].queue[0] = ends[side];
        marks[ends[side]] = (uint8_t)(1 + side);
        sides[side].cost = cost_of(self->ways + side, sides + side);
    }
    for (size_t hops = 1; hops < bound; hops++) {
        int side = sides[1].cost < sides[0].cost;
        if (grow(self, ends, side, hops + 1 == bound, sides + side, marks))
            bound = hops;
        else if (sides[side].head == sides[side].tail)
            break;
        else
            sides[side].cost = cost_of(self->ways + side, sides + side);
    }
    for (int side = 0; side < 2; side++)
        for (size_t at = 0; at < sides[side].tail; at++)
            marks[sides[side].queue[at]] = 0;
    for (size_t landmark = 0; landmark < left_out; landmark++)
        marks[landmark] = 0;
    return bound == SIZE_MAX ? INFINITY : (double)bound;
}

// With weights: Dijkstra's search. A length keeps what rounding takes off, so that the order of a sum does not matter.

typedef struct {
    double rounded, rest;
} Length;

typedef struct {
    Length length;
    uint32_t vertex;
} Waiting;

enum { UNREACHED, SETTLED, IN_HEAP };

typedef struct {
    Length length;
    uint32_t state; // from IN_HEAP up, it tells the place there
} Label;

typedef struct {
    Label *labels;
    Waiting *heap;
    uint32_t *reached;
    size_t waiting_count, reached_count;
} Front;

enum { FRONT_BYTES = sizeof(Label) + sizeof(Waiting) + sizeof(double) }; // for each vertex

static Length plus(Length a, Length b) {
    double total = a.rounded + b.rounded, part = total - a.rounded;
    double error = (a.rounded - (total - part)) + (b.rounded - part) + (a.rest + b.rest);
    return (Length){total + error, error - ((total + error) - total)};
}

static bool is_less(Length a, Length b) { return a.rounded < b.rounded || (a.rounded == b.rounded && a.rest < b.rest); }

static void put(Front *front, size_t place, Waiting one) {
    front->heap[place] = one;
    front->labels[one.vertex].state = (uint32_t)place + IN_HEAP;
}

static void sift_up(Front *front, size_t hole, Waiting one) {
    for (; hole && is_less(one.length, front->heap[(hole - 1) / 2].length); hole = (hole - 1) / 2)
        put(front, hole, front->heap[(hole - 1) / 2]);
    put(front, hole, one);
}

// True if that is a shorter way to the vertex.
static bool offer(Front *front, uint32_t vertex, Length length) {
    Label *label = front->labels + vertex;
    if (label->state == SETTLED || (label->state != UNREACHED && !is_less(length, label->length)))
        return false;
    if (label->state == UNREACHED) {
        front->reached[front->reached_count++] = vertex;
        label->state = (uint32_t)front->waiting_count++ + IN_HEAP;
    }
    label->length = length;
    sift_up(front, label->state - IN_HEAP, (Waiting){length, vertex});
    return true;
}

static Waiting settle(Front *front) {
    Waiting nearest = front->heap[0];
    size_t last = --front->waiting_count, hole = 0;
    for (size_t child = 1; child < last; hole = child, child = 2 * child + 1) {
        child += child + 1 < last && is_less(front->heap[child + 1].length, front->heap[child].length);
        put(front, hole, front->heap[child]);
    }
    sift_up(front, hole, front->heap[last]);
    front->labels[nearest.vertex].state = SETTLED;
    return nearest;
}

static double add_weights(const Search *self, const uint32_t ends[2], void *scratch) {
    size_t n = self->vertex_count, count = self->landmark_count;
    double bound = INFINITY;
    for (size_t i = 0; i < count; i++) {
        double sum = self->ways[0].lengths[ends[0] * count + i] + self->ways[1].lengths[ends[1] * count + i];
        bound = sum < bound ? sum : bound;
    }
    Front fronts[2];
    for (size_t side = 0; side < 2; side++) {
        Label *labels = (Label *)((char *)scratch + side * n * FRONT_BYTES);
        Waiting *heap = (Waiting *)(labels + n);
        fronts[side] = (Front){labels, heap, (uint32_t *)(heap + n), 0, 0};
        offer(fronts + side, ends[side], (Length){0, 0});
    }
    Length best = {INFINITY, 0};
    while (fronts[0].waiting_count && fronts[1].waiting_count &&
           is_less(plus(fronts[0].heap[0].length, fronts[1].heap[0].length), best)) {
        int side = fronts[1].reached_count < fronts[0].reached_count;
        const Way *way = self->ways + side;
        const Front *other = fronts + !side;
        Waiting near = settle(fronts + side);
        if (is_astray(self, ends, near.vertex))
            continue;
        double room = (best.rounded < bound ? best.rounded : bound) * SLACK - other->heap[0].length.rounded;
        for (size_t arc = way->offsets[near.vertex]; arc < way->offsets[near.vertex + 1]; arc++) {
            Length length = plus(near.length, (Length){way->weights[arc], 0});
            if (length.rounded > room) // and so are the later arcs, which are heavier
                break;
            const Label *beyond = other->labels + way->targets[arc];
            if (offer(fronts + side, way->targets[arc], length) && beyond->state != UNREACHED &&
                is_less(plus(length, beyond->length), best))
                best = plus(length, beyond->length);
        }
    }
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < fronts[side].reached_count; i++)
            fronts[side].labels[fronts[side].reached[i]].state = UNREACHED;
    return best.rounded;
}

static bool answer(const void *shape, const int32_t *sources, const int32_t *targets, size_t count, double *out) {
    const Search *self = shape;
    bool has_weights = self->ways[0].weights != NULL;
    void *scratch = calloc(self->vertex_count, has_weights ? 2 * (size_t)FRONT_BYTES : 2 * sizeof(uint32_t) + 1);
    if (!scratch)
        return false;
    for (size_t i = 0; i < count; i++) {
        uint32_t ends[2] = {(uint32_t)sources[i], (uint32_t)targets[i]};
        if (ends[0] == ends[1])
            out[i] = 0;
        else if (is_cut_off(self, ends[0], ends[1]))
            out[i] = INFINITY;
        else
            out[i] = has_weights ? add_weights(self, ends, scratch) : count_hops(self, ends, scratch);
    }
    free(scratch);
    return true;
}

const Shape search = {
    .name = "search",
    .mark = "_ado_x.ranks",
    .directed_mark = "_ado_y.in_distances",
    .columns = {{"landmarks", "ranks", LISTS},
                {"arcs", "neighbours", LISTS},
                {"arcs", "weights", LISTS},
                {"landmarks", "distances", LISTS},
                {"arcs", "in_neighbours", INWARD_LISTS},
                {"arcs", "in_weights", INWARD_LISTS},
                {"landmarks", "in_distances", INWARD_LISTS}},
    .size = sizeof(Search),
    .build = build,
    .answer = answer,
};
