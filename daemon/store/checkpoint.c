#include "store/checkpoint.h"

#include <stdlib.h>
#include <string.h>

/* Small enough to show progress on a slow link. */
enum { PIECE_BYTES = 1 << 20 };

bool checkpoint_save(store *db, int64_t panel_id, int64_t epoch_id, size_t ordinal,
                     const bundle *carry, const progress *watcher, error *err)
{
    unsigned char *bytes = NULL;
    size_t size = 0;
    bool done =
        store_run(db, SQL_PRUNE_CHECKPOINTS, VALUES(AS_INT(panel_id), AS_INT(ordinal)), err) &&
        bundle_encode(carry, &bytes, &size, err);
    for (size_t at = 0; done && at < size; at += PIECE_BYTES) {
        size_t length = size - at < PIECE_BYTES ? size - at : PIECE_BYTES;
        done = progress_report(watcher, "saving the memory", (double)at / (double)size, err) &&
               store_run(
                   db, SQL_ADD_CHECKPOINT_PIECE,
                   VALUES(AS_INT(epoch_id), AS_INT(at / PIECE_BYTES), AS_BYTES(bytes + at, length)),
                   err);
    }
    free(bytes);
    return done;
}

static bool fetch_pieces(store *db, int64_t epoch_id, unsigned char *bytes, size_t size,
                         const progress *watcher, error *err)
{
    for (size_t at = 0, piece = 0; at < size; piece++) {
        if (!progress_report(watcher, "loading the memory", (double)at / (double)size, err))
            return false;
        PGresult *rows = store_query_binary(db, SQL_CHECKPOINT_PIECE,
                                            VALUES(AS_INT(epoch_id), AS_INT(piece)), err);
        if (!rows)
            return false;
        size_t length = PQntuples(rows) ? (size_t)PQgetlength(rows, 0, 0) : 0;
        bool fits = length > 0 && length <= size - at;
        if (fits)
            memcpy(bytes + at, PQgetvalue(rows, 0, 0), length);
        PQclear(rows);
        if (!fits)
            return FAIL(err, ERROR_INPUT, "the stored memory lacks its piece %zu", piece);
        at += length;
    }
    return true;
}

bool checkpoint_load(store *db, int64_t epoch_id, bundle *carry, const progress *watcher,
                     error *err)
{
    int64_t size = 0;
    if (!store_integer(db, SQL_CHECKPOINT_SIZE, VALUES(AS_INT(epoch_id)), &size, err))
        return false;
    unsigned char *bytes = malloc((size_t)size + 1);
    if (!bytes)
        return FAIL_MEMORY(err);
    bool done = fetch_pieces(db, epoch_id, bytes, (size_t)size, watcher, err) &&
                bundle_decode(bytes, (size_t)size, carry, err);
    free(bytes);
    return done;
}
