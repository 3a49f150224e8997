#include "oracles.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// A query that was being planned as its oracle went may still ask for the description.
enum { MOST_GONE = 256 };

struct Oracles {
    atomic_size_t sharers;
    const InstructionSet *instructions;
    pthread_mutex_t lock;
    Oracle *newest;
    int64_t handles;
    uint64_t uses;
    double limit;
};

static void drop_copy(Oracle *oracle) {
    Copy *copy = atomic_exchange(&oracle->copy, NULL);
    if (copy)
        free_arena(&copy->arena);
    free(copy);
}

void clear_columns(Oracle *oracle) {
    for (size_t i = 0; i <= MOST_COLUMNS; i++)
        clear_column(oracle->columns + i);
}

static void free_oracle(Oracle *oracle) {
    drop_copy(oracle);
    clear_columns(oracle);
    pthread_mutex_destroy(&oracle->feeding);
    free(oracle);
}

// The idle copy to drop next, while all copies together are beyond the limit.
static Oracle *surplus(const Oracles *oracles) {
    Oracle *stalest = NULL;
    double bytes = 0;
    for (Oracle *oracle = oracles->newest; oracle; oracle = oracle->older) {
        const Copy *copy = oracle->copy;
        bytes += copy ? (double)copy->arena.bytes : 0;
        if (copy && !oracle->holders && (!stalest || oracle->last_use < stalest->last_use))
            stalest = oracle;
    }
    return bytes > oracles->limit ? stalest : NULL;
}

// Call it under the lock.
static void tidy(Oracles *oracles) {
    size_t gone = 0;
    for (Oracle **link = &oracles->newest; *link;) {
        Oracle *oracle = *link;
        bool is_over = oracle->is_gone && !oracle->holders;
        if (is_over)
            drop_copy(oracle);
        if (is_over && ++gone > MOST_GONE) {
            *link = oracle->older;
            free_oracle(oracle);
        } else {
            link = &oracle->older;
        }
    }
    for (Oracle *oracle = surplus(oracles); oracle; oracle = surplus(oracles))
        drop_copy(oracle);
}

Oracles *new_oracles(void) {
    Oracles *oracles = calloc(1, sizeof *oracles);
    if (!oracles)
        return NULL;
    pthread_mutex_init(&oracles->lock, NULL);
    oracles->instructions = choose_instructions();
    oracles->limit = INFINITY;
    return share_oracles(oracles);
}

Oracles *share_oracles(Oracles *oracles) {
    oracles->sharers++;
    return oracles;
}

void unshare_oracles(void *shared) {
    Oracles *oracles = shared;
    if (--oracles->sharers)
        return;
    while (oracles->newest) {
        Oracle *older = oracles->newest->older;
        free_oracle(oracles->newest);
        oracles->newest = older;
    }
    pthread_mutex_destroy(&oracles->lock);
    free(oracles);
}

const InstructionSet *instructions_of(const Oracles *oracles) { return oracles->instructions; }

static bool copy_word(char *to, size_t size, const char *word, const char *alphabet) {
    size_t length = strlen(word);
    if (length >= size || strspn(word, alphabet) < length)
        return false;
    memcpy(to, word, length + 1);
    return true;
}

Description describe(const char *build_id, const char *name, const char *macro) {
#define ADDRESS(shape) &(shape),
    static const Shape *const shapes[] = {SHAPES(ADDRESS) NULL};
    Description is = {0};
    // Both go into SQL as they are.
    bool is_plain = copy_word(is.build_id, sizeof is.build_id, build_id, "0123456789abcdef") &&
                    copy_word(is.name, sizeof is.name, name, "abcdefghijklmnopqrstuvwxyz0123456789_");
    is.unit = strstr(macro, "'0.0009765625'") ? 0.0009765625 : 1; // The macro scales its sums by the same.
    bool is_restricted = strstr(macro, "_ado_a.detour") != NULL;
    for (const Shape *const *shape = shapes; *shape && is_plain && !is_restricted; shape++)
        if (strstr(macro, (*shape)->mark)) {
            is.shape = *shape;
            is.is_directed = strstr(macro, is.shape->directed_mark) != NULL;
        }
    return is;
}

static Oracle *find(const Oracles *oracles, const char *build_id) {
    Oracle *oracle = oracles->newest;
    while (oracle && strcmp(oracle->is.build_id, build_id) != 0)
        oracle = oracle->older;
    return oracle;
}

static uint64_t hash_of(const char *name) { return hash_bytes(0, name, strlen(name)); }

static Oracle *added(Oracles *oracles, const Description *is) {
    Oracle *oracle = calloc(1, sizeof *oracle);
    if (!oracle)
        return NULL;
    pthread_mutex_init(&oracle->feeding, NULL);
    oracle->is = *is;
    oracle->handle = ++oracles->handles;
    oracle->owner = oracles;
    oracle->older = oracles->newest;
    return oracles->newest = oracle;
}

bool learn(Oracles *oracles, const Description *is, const char *database, bool is_current) {
    pthread_mutex_lock(&oracles->lock);
    Oracle *oracle = find(oracles, is->build_id);
    if (oracle && (oracle->is.shape != is->shape || oracle->is.is_directed != is->is_directed ||
                   strcmp(oracle->is.name, is->name) != 0)) {
        oracle->is_gone = true;
        oracle = NULL;
    }
    bool is_new = !oracle;
    oracle = is_new ? added(oracles, is) : oracle;
    if (oracle) {
        if (is_new || is_current) // copies of one file may be attached side by side
            oracle->database = hash_of(database);
        oracle->is_gone = false;
    }
    pthread_mutex_unlock(&oracles->lock);
    return oracle != NULL;
}

void keep_only(Oracles *oracles, const char *build_ids) {
    pthread_mutex_lock(&oracles->lock);
    for (Oracle *oracle = oracles->newest; oracle; oracle = oracle->older)
        oracle->is_gone |= !strstr(build_ids, oracle->is.build_id);
    tidy(oracles);
    pthread_mutex_unlock(&oracles->lock);
}

void limit_bytes(Oracles *oracles, double limit) {
    pthread_mutex_lock(&oracles->lock);
    oracles->limit = limit;
    pthread_mutex_unlock(&oracles->lock);
}

// Call it under the lock, which it gives up.
static Oracle *held(Oracles *oracles, Oracle *oracle) {
    if (oracle) {
        oracle->holders++;
        share_oracles(oracles);
    }
    pthread_mutex_unlock(&oracles->lock);
    return oracle;
}

Oracle *hold_build(Oracles *oracles, const char *build_id) {
    pthread_mutex_lock(&oracles->lock);
    return held(oracles, find(oracles, build_id));
}

Oracle *hold_handle(Oracles *oracles, int64_t handle) {
    pthread_mutex_lock(&oracles->lock);
    Oracle *oracle = oracles->newest;
    while (oracle && oracle->handle != handle)
        oracle = oracle->older;
    return held(oracles, oracle && oracle->holders && oracle->is.shape ? oracle : NULL);
}

void release(void *held_oracle) {
    Oracle *oracle = held_oracle;
    if (!oracle)
        return;
    Oracles *oracles = oracle->owner;
    pthread_mutex_lock(&oracles->lock);
    if (!--oracle->holders) {
        clear_columns(oracle); // of a query that failed or was interrupted
        tidy(oracles);
    }
    pthread_mutex_unlock(&oracles->lock);
    unshare_oracles(oracles);
}

bool is_known_in(Oracle *oracle, const char *database) {
    pthread_mutex_lock(&oracle->owner->lock);
    bool is_known = !oracle->is_gone && oracle->database == hash_of(database);
    pthread_mutex_unlock(&oracle->owner->lock);
    return is_known;
}

void mark_used(Oracle *oracle) {
    pthread_mutex_lock(&oracle->owner->lock);
    oracle->last_use = ++oracle->owner->uses;
    tidy(oracle->owner);
    pthread_mutex_unlock(&oracle->owner->lock);
}
