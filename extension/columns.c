#include "columns.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int32_t number;
    Row row;
    uint64_t hash;
} Fed;

// The rows of one chunk. Their items follow it.
struct Block {
    struct Block *earlier;
};

static uint64_t mixed(uint64_t state, uint64_t word) {
    state = (state ^ word) * 0x9E3779B97F4A7C15U;
    return state ^ state >> 32;
}

uint64_t hash_bytes(uint64_t state, const void *bytes, size_t count) {
    const unsigned char *at = bytes;
    state = mixed(state, count + 1);
    for (uint64_t word = 0; count >= sizeof word; at += sizeof word, count -= sizeof word) {
        memcpy(&word, at, sizeof word);
        state = mixed(state, word);
    }
    while (count--)
        state = mixed(state, *at++);
    return mixed(state, 0);
}

static TypeId column_type(Vector values) {
    TypeId type = type_of(values);
    if (type != LIST)
        return type == BIGINT || type == VARCHAR ? type : NO_TYPE;
    type = type_of(duckdb.list_items(values));
    return type == INTEGER || type == DOUBLE ? type : NO_TYPE;
}

// It has no items if it is NULL or holds one.
static Row row_at(Vector values, TypeId type, uint64_t i) {
    const void *cells = duckdb.cells(values);
    if (!is_valid(duckdb.validity(values), i))
        return (Row){0};
    if (type == BIGINT)
        return (Row){(const int64_t *)cells + i, 1};
    if (type == VARCHAR)
        return (Row){bytes_of((const Text *)cells + i), ((const Text *)cells)[i].inlined.length};

    ListCell list = ((const ListCell *)cells)[i];
    if (!list.length)
        return (Row){"", 0};
    if (list.length > INT32_MAX || list.offset + list.length > duckdb.list_item_count(values))
        return (Row){0};
    Vector items = duckdb.list_items(values);
    const uint64_t *validity = duckdb.validity(items);
    for (uint64_t item = 0; validity && item < list.length; item++)
        if (!is_valid(validity, list.offset + item))
            return (Row){0};
    return (Row){(const char *)duckdb.cells(items) + list.offset * item_size(type), (uint32_t)list.length};
}

static bool lacks(const Column *column, TypeId type, int32_t number) {
    return column->type == type && (uint32_t)number < column->row_count && !column->rows[number].items;
}

// Moves the rows' items into a block, and hashes them as ado_duck/oracles/checksums.py does.
static struct Block *copied(Fed *fed, size_t count, size_t size) {
    size_t bytes = sizeof(struct Block);
    for (size_t i = 0; i < count; i++)
        bytes += rounded_up(fed[i].row.count * size, sizeof(double));
    struct Block *block = malloc(bytes);
    if (!block)
        return NULL;
    char *next = (char *)(block + 1);
    for (size_t i = 0; i < count; i++) {
        int64_t key = fed[i].number;
        bytes = fed[i].row.count * size;
        fed[i].row.items = memcpy(next, fed[i].row.items, bytes);
        fed[i].hash = hash_bytes(hash_bytes(0, &key, sizeof key), next, bytes);
        next += rounded_up(bytes, sizeof(double));
    }
    return block;
}

static void adopt(Column *column, TypeId type, struct Block *block, const Fed *fed, size_t count) {
    uint32_t before = column->rows_fed;
    for (size_t i = 0; i < count; i++)
        if (lacks(column, type, fed[i].number)) {
            column->rows[fed[i].number] = fed[i].row;
            column->checksum += fed[i].hash;
            column->rows_fed++;
        }
    if (column->rows_fed == before) {
        free(block);
        return;
    }
    block->earlier = column->blocks;
    column->blocks = block;
}

bool feed_column(Column *column, pthread_mutex_t *lock, uint32_t row_count, Vector numbers, Vector values,
                 uint64_t count) {
    TypeId type = column_type(values);
    if (type == NO_TYPE || !row_count || !count)
        return true;
    Fed *fed = malloc(count * sizeof *fed);
    if (!fed)
        return false;
    const int32_t *number = duckdb.cells(numbers);
    const uint64_t *validity = duckdb.validity(numbers);
    size_t wanted = 0;

    pthread_mutex_lock(lock);
    if (!column->rows) {
        Row *rows = calloc(row_count, sizeof *rows);
        *column = (Column){.type = type, .row_count = rows ? row_count : 0, .rows = rows};
    }
    bool has_room = column->rows != NULL;
    for (uint64_t i = 0; has_room && i < count; i++)
        if (is_valid(validity, i) && lacks(column, type, number[i])) {
            fed[wanted] = (Fed){.number = number[i], .row = row_at(values, type, i)};
            wanted += fed[wanted].row.items != NULL;
        }
    pthread_mutex_unlock(lock);

    struct Block *block = copied(fed, wanted, item_size(type)); // the slow part, on all threads at once
    if (block) {
        pthread_mutex_lock(lock);
        adopt(column, type, block, fed, wanted);
        pthread_mutex_unlock(lock);
    }
    free(fed);
    return has_room && block;
}

void clear_column(Column *column) {
    while (column->blocks) {
        struct Block *earlier = column->blocks->earlier;
        free(column->blocks);
        column->blocks = earlier;
    }
    free(column->rows);
    *column = (Column){0};
}
