#include "ancestors.h"

bool index_depths(Tree *self, size_t n, Arena *arena) {
    size_t blocks = rounded_up(n, BLOCK) / BLOCK, levels = floor_log2(blocks) + 1;
    self->block_count = blocks;
    self->spans = allocate(arena, levels * blocks, sizeof *self->spans);
    if (!self->spans)
        return false;
    for (size_t block = 0; block < blocks; block++) {
        Vertex *vertices = self->vertices + block * BLOCK;
        size_t count = block + 1 < blocks ? BLOCK : n - block * BLOCK;
        uint32_t up_to = UINT32_MAX, after = UINT32_MAX;
        for (size_t i = 0; i < count; i++) {
            vertices[i].least_up_to = up_to = lesser(up_to, vertices[i].depth);
            vertices[count - 1 - i].least_after = after;
            after = lesser(after, vertices[count - 1 - i].depth);
        }
        self->spans[block] = up_to;
    }
    for (size_t level = 1, half = 1; level < levels; level++, half *= 2) {
        const uint32_t *below = self->spans + (level - 1) * blocks;
        for (size_t block = 0; block + 2 * half <= blocks; block++)
            self->spans[level * blocks + block] = lesser(below[block], below[block + half]);
    }
    return true;
}
