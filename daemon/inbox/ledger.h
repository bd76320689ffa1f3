/* Which of the inbox's files are recorded as they now are, and how long the others have lain
 * unchanged. */
#pragma once

#include "inbox/digest.h"
#include "inbox/listing.h"
#include "store/store.h"

typedef struct {
    const char *name;        /* as it is stored */
    const listed_file *file; /* NULL until a scan has seen it */
    digest recorded, seen;   /* signatures */
    double seen_since;       /* by clock_seconds() */
} ledger_entry;

/* Starts as {0}. */
typedef struct {
    ledger_entry *entries; /* by name */
    size_t count;
    listing found;
    digest of_listing;
    bool scanned;
} ledger;

/* What the database knows of this inbox. Free `book` after a failure too. */
bool ledger_load(store *db, const char *inbox_id, ledger *book, error *err);

/* Brings the ledger up to a new listing, which it takes over, and tells the database of files that
 * have gone. */
bool ledger_update(store *db, const site_config *site, const digest *reading, listing *found,
                   ledger *book, error *err);
bool ledger_is_pending(const ledger_entry *entry);
void ledger_free(ledger *book);

/* How many surveys in the inbox are new or changed. It writes nothing. */
bool ledger_count_unread(store *db, const site_config *site, size_t *count, error *err);
