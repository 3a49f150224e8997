// The oracles of one DuckDB instance, by build id, and their copies in memory.
#pragma once

#include "shape.h"

#include <stdatomic.h>

enum { BUILD_ID_LENGTH = 32, NAME_SIZE = 256 };

// It never changes.
typedef struct {
    Arena arena;
    Ids ids;
    void *shape; // NULL if there are no vertices
} Copy;

// What the catalog tells of a build.
typedef struct {
    char build_id[BUILD_ID_LENGTH + 1], name[NAME_SIZE];
    const Shape *shape; // NULL if the stored macro has to answer
    bool is_directed;
    double unit;
} Description;

typedef struct Oracle {
    Description is;
    int64_t handle;
    struct Oracles *owner;
    _Atomic(Copy *) copy; // once set, it stays for as long as the oracle is held

    pthread_mutex_t feeding;
    Column columns[1 + MOST_COLUMNS]; // the ids, and then the shape's

    // Under the owner's lock.
    struct Oracle *older;
    uint64_t database; // a hash of its name
    uint64_t last_use;
    size_t holders;
    bool is_gone;
} Oracle;

typedef struct Oracles Oracles;

// Every function of the database shares them, as does every query that holds an oracle. The last one frees them.
Oracles *new_oracles(void);
Oracles *share_oracles(Oracles *oracles);
void unshare_oracles(void *oracles);
const InstructionSet *instructions_of(const Oracles *oracles);

// `macro` is the definition of <name>_distance, in lower case and without double quotes.
Description describe(const char *build_id, const char *name, const char *macro);
// False if memory ran out.
bool learn(Oracles *oracles, const Description *description, const char *database, bool is_current);
// Drops the copy of every build that the text does not name.
void keep_only(Oracles *oracles, const char *build_ids);
void limit_bytes(Oracles *oracles, double limit);

// These give NULL for an unknown oracle. A handle is good only while some query holds its oracle.
Oracle *hold_build(Oracles *oracles, const char *build_id);
Oracle *hold_handle(Oracles *oracles, int64_t handle);
void release(void *oracle);

// Of an oracle that is held.
bool is_known_in(Oracle *oracle, const char *database);
void mark_used(Oracle *oracle);
void clear_columns(Oracle *oracle);
