#include "loading.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char INTEGER_IDS[] = "('TINYINT', 'SMALLINT', 'INTEGER', 'BIGINT', 'UTINYINT', 'USMALLINT', 'UINTEGER')";

size_t column_count(const Description *is) {
    const Stored *columns = is->shape->columns;
    size_t count = 0;
    while (count < MOST_COLUMNS && columns[count].table && (is->is_directed || columns[count].cells != INWARD_LISTS))
        count++;
    return 1 + count;
}

static Stored stored(const Description *is, size_t column) {
    return column ? is->shape->columns[column - 1] : (Stored){"vertices", "vertex", ONE_NUMBER};
}

__attribute__((format(printf, 2, 3))) static void append(char *query, const char *format, ...) {
    size_t length = strlen(query);
    va_list values;
    va_start(values, format);
    (void)vsnprintf(query + length, QUERY_SIZE - length, format, values);
    va_end(values);
}

static void append_feed(char *query, const Oracle *oracle, size_t column, const char *value, const char *cast) {
    append(query, "SELECT _ado_ext_feed(%lld, %zu, _ado_count, number, %s%s) FROM %s_oracle.%s, _ado_vertices ",
           (long long)oracle->handle, column, value, cast, oracle->is.name, stored(&oracle->is, column).table);
}

void write_loading_query(char query[QUERY_SIZE], const Oracle *oracle, bool has_checksums) {
    const Description *is = &oracle->is;
    query[0] = '\0';
    if (oracle->copy) {
        append(query, "SELECT %lld", (long long)oracle->handle);
        return;
    }
    // Tables of another build count as having no vertices, so none of their rows is taken.
    // It joins rather than nest scalar subqueries, which DuckDB plans with the volatile error().
    append(query,
           "WITH _ado_vertices AS (SELECT count(number) AS _ado_count, "
           "coalesce(CASE WHEN max(_ado_info.vertices) = count(number) THEN max(entries) END, -1) AS _ado_entries "
           "FROM %s_oracle.info _ado_info LEFT JOIN %s_oracle.vertices _ado_v ON true "
           "WHERE build_id = '%s' AND shape = '%s' AND directed = %s AND sources IS NULL) ",
           is->name, is->name, is->build_id, is->shape->name, is->is_directed ? "true" : "false");
    append(query, "SELECT _ado_ext_finish(%lld, _ado_count, _ado_cells, _ado_entries", (long long)oracle->handle);
    for (size_t column = 0; has_checksums && column < column_count(is); column++)
        append(query, ", _ado_sum%zu", column);
    append(query, ") FROM _ado_vertices, ");
    for (size_t column = 0; has_checksums && column < column_count(is); column++)
        append(query,
               "(SELECT coalesce(max(checksum), -1) AS _ado_sum%zu FROM %s_oracle.checksums "
               "WHERE table_name = '%s' AND column_name = '%s'), ",
               column, is->name, stored(is, column).table, stored(is, column).column);
    append(query, "(SELECT count(_ado_cell) AS _ado_cells FROM (");
    append_feed(query, oracle, 0, "TRY_CAST(vertex AS BIGINT)", "");
    append(query, "WHERE typeof(vertex) IN %s UNION ALL ", INTEGER_IDS);
    append_feed(query, oracle, 0, "CAST(vertex AS VARCHAR)", "");
    append(query, "WHERE typeof(vertex) NOT IN %s ", INTEGER_IDS);
    for (size_t column = 1; column < column_count(is); column++) {
        append(query, "UNION ALL ");
        Stored fed = stored(is, column);
        append_feed(query, oracle, column, fed.column, fed.cells == ONE_NUMBER ? "::BIGINT" : "");
    }
    append(query, ") _ado_fed(_ado_cell))");
}

static const char *check(const Oracle *oracle, const Tally *tally) {
    size_t count = column_count(&oracle->is);
    if (tally->entries < 0)
        return "its info table does not describe them";
    if (tally->vertices < 0 || tally->vertices > INT32_MAX || tally->cells != tally->vertices * (int64_t)count)
        return "rows are missing or repeated";
    for (size_t i = 0; i < count; i++) {
        const Column *column = oracle->columns + i;
        if (column->row_count != tally->vertices || column->rows_fed != tally->vertices)
            return "rows are missing, hold NULL or have changed their type";
        bool has_lists = column->type == INTEGER || column->type == DOUBLE;
        if (i && tally->vertices && (stored(&oracle->is, i).cells == ONE_NUMBER ? column->type != BIGINT : !has_lists))
            return "a column has changed its type";
        if (i < tally->checksum_count && (int64_t)(column->checksum & INT64_MAX) != tally->checksums[i])
            return "a table does not match its checksum";
    }
    return NULL;
}

static const char *build(Copy *copy, const Oracle *oracle, const Tally *tally) {
    if (!tally->vertices)
        return NULL;
    const Shape *shape = oracle->is.shape;
    const char *problem = index_ids(&copy->ids, oracle->columns, &copy->arena);
    if (problem)
        return problem;
    copy->shape = allocate(&copy->arena, 1, shape->size);
    if (!copy->shape)
        return NO_MEMORY;
    Parts parts = {oracle->columns + 1, (uint32_t)tally->vertices,      oracle->is.is_directed,
                   oracle->is.unit,     instructions_of(oracle->owner), &copy->arena};
    uint64_t entries = 0;
    problem = shape->build(memset(copy->shape, 0, shape->size), &parts, &entries);
    return problem || entries == (uint64_t)tally->entries ? problem : "entries are missing or added";
}

static const char *make_copy(Oracle *oracle, const Tally *tally) {
    const char *problem = check(oracle, tally);
    if (problem)
        return problem;
    Copy *copy = calloc(1, sizeof *copy);
    if (!copy)
        return NO_MEMORY;
    problem = build(copy, oracle, tally);
    if (problem) {
        free_arena(&copy->arena);
        free(copy);
    } else {
        oracle->copy = copy;
    }
    return problem;
}

const char *finish_loading(Oracle *oracle, const Tally *tally) {
    pthread_mutex_lock(&oracle->feeding);
    const char *problem = oracle->copy ? NULL : make_copy(oracle, tally);
    clear_columns(oracle);
    pthread_mutex_unlock(&oracle->feeding);
    mark_used(oracle);
    return problem;
}
