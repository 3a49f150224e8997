// The tree of cut labels, and how many ancestors two of its vertices share.
// Vertices are numbered in preorder, so u < v share as many as the least depth among u + 1 to v.
#pragma once

#include "memory.h"

#include <stdbool.h>
#include <stdint.h>

enum { NO_WAY = (1 << 30) - 1, BLOCK = 32 };

typedef struct {
    uint32_t start; // of its label, in a unit that the shape chooses
    uint32_t depth;
    uint32_t least_up_to, least_after; // of the depths in its block
} Vertex;

typedef struct {
    Vertex *vertices;
    uint32_t *spans; // [level * block_count + block] is the least depth in 2^level blocks from there
    size_t block_count;
} Tree;

// Fills in the rest of a tree whose n vertices have their depths. False if memory ran out.
bool index_depths(Tree *self, size_t n, Arena *arena);

static inline uint32_t lesser(uint32_t a, uint32_t b) { return a < b ? a : b; }
static inline size_t floor_log2(size_t value) { return (size_t)(63 - __builtin_clzll(value)); }

static inline uint32_t shared_ancestors(const Tree *self, uint32_t u, uint32_t v) {
    uint32_t first = lesser(u, v), last = u ^ v ^ first, low = first / BLOCK, high = last / BLOCK;
    if (low == high) {
        uint32_t least = self->vertices[first].depth + 1;
        while (first < last)
            least = lesser(least, self->vertices[++first].depth);
        return least;
    }
    uint32_t least = lesser(self->vertices[first].least_after, self->vertices[last].least_up_to);
    if (high - low > 1) {
        size_t level = floor_log2(high - low - 1);
        const uint32_t *spans = self->spans + level * self->block_count;
        least = lesser(least, lesser(spans[low + 1], spans[high - (1U << level)]));
    }
    return least;
}
