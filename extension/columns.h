// A stored column, gathered from the chunks that queries feed in. Several may feed the same rows at once.
#pragma once

#include "duckdb_api.h"
#include "memory.h"

#include <pthread.h>

// A list's items, a text's bytes, or one integer.
typedef struct {
    const void *items; // NULL until it has been fed
    uint32_t count;
} Row;

typedef struct {
    TypeId type; // INTEGER or DOUBLE for lists of those; BIGINT or VARCHAR for single values
    uint32_t row_count, rows_fed;
    Row *rows; // by vertex number
    uint64_t checksum;
    struct Block *blocks;
} Column;

static inline size_t item_size(TypeId type) { return type == VARCHAR ? 1 : type == INTEGER ? 4 : 8; }

// Copies the rows that the column lacks. Unfit ones are left out, and so stay missing. False if memory ran out.
bool feed_column(Column *column, pthread_mutex_t *lock, uint32_t row_count, Vector numbers, Vector values,
                 uint64_t count);
void clear_column(Column *column);

// As ado_duck/core/hashing.py.
uint64_t hash_bytes(uint64_t state, const void *bytes, size_t count);
