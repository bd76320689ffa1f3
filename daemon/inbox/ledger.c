#include "inbox/ledger.h"

#include "files/clock.h"
#include "files/utf8.h"
#include "inbox/parcel.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int by_name(const void *first, const void *second)
{
    return strcmp(((const ledger_entry *)first)->name, ((const ledger_entry *)second)->name);
}

static const ledger_entry *find(const ledger *book, const ledger_entry *like)
{
    return bsearch(like, book->entries, book->count, sizeof *like, by_name);
}

static bool make_room(ledger *book, size_t count, error *err)
{
    book->entries = ARENA_NEW(&book->found.heap, ledger_entry, count);
    return book->entries || FAIL_MEMORY(err);
}

static bool sort(ledger *book, error *err)
{
    if (book->found.heap.failed)
        return FAIL_MEMORY(err);
    qsort(book->entries, book->count, sizeof *book->entries, by_name);
    return true;
}

bool ledger_load(store *db, const char *inbox_id, ledger *book, error *err)
{
    *book = (ledger){0};
    PGresult *rows =
        store_query(db, SQL_KNOWN_FILES, VALUES(AS_INT(db->site), AS_TEXT(inbox_id)), err);
    bool done = rows && make_room(book, (size_t)PQntuples(rows), err);
    for (int row = 0; done && row < PQntuples(rows); row++) {
        ledger_entry *entry = &book->entries[book->count++];
        entry->name = arena_text(&book->found.heap, row_text(rows, row, 0));
        snprintf(entry->recorded.hex, sizeof entry->recorded.hex, "%s", row_text(rows, row, 1));
    }
    PQclear(rows);
    return done && sort(book, err);
}

static ledger_entry entry_for(const char *name, const parcel *item, const ledger *old)
{
    ledger_entry entry = {name, item->file, .seen = item->signature, .seen_since = clock_seconds()};
    const ledger_entry *before = find(old, &entry);
    if (before)
        entry.recorded = before->recorded;
    if (before && strcmp(before->seen.hex, entry.seen.hex) == 0)
        entry.seen_since = before->seen_since;
    /* Only the first scan trusts the file's own times, since a share's clock may be wrong. */
    if (!old->scanned)
        entry.seen_since -= fmax((double)time(NULL) - item->changed_at, 0);
    return entry;
}

static bool fill(ledger *book, const ledger *old, const site_config *site, const digest *reading,
                 error *err)
{
    for (size_t i = 0; i < book->found.count; i++) {
        parcel *item = parcel_new(site, reading, &book->found.files[i]);
        char *clean = utf8_escaped(book->found.files[i].inner);
        const char *name = clean ? arena_text(&book->found.heap, clean) : NULL;
        bool made = item && name;
        if (made && parcel_matters(item))
            book->entries[book->count++] = entry_for(name, item, old);
        free(clean);
        parcel_free(item);
        if (!made)
            return FAIL_MEMORY(err);
    }
    return sort(book, err);
}

static bool forget_missing(store *db, const ledger *book, const ledger *old, error *err)
{
    for (const ledger_entry *entry = old->entries; entry < old->entries + old->count; entry++)
        if (!find(book, entry) &&
            !store_run(db, SQL_FORGET_FILE, VALUES(AS_INT(db->site), AS_TEXT(entry->name)), err))
            return false;
    return true;
}

static digest digest_of_listing(const listing *found)
{
    digester sum = digest_begin();
    for (size_t i = 0; i < found->count; i++) {
        digest_text(&sum, found->files[i].path);
        digest_status(&sum, &found->files[i].status);
    }
    return digest_end(&sum);
}

bool ledger_update(store *db, const site_config *site, const digest *reading, listing *found,
                   ledger *book, error *err)
{
    ledger next = {.found = *found, .of_listing = digest_of_listing(found), .scanned = true};
    *found = (listing){0};
    /* Finding the members of raw surveys is slow in a large folder. */
    bool changed = strcmp(next.of_listing.hex, book->of_listing.hex) != 0;
    bool done =
        !changed || (make_room(&next, next.found.count, err) &&
                     fill(&next, book, site, reading, err) && forget_missing(db, &next, book, err));
    if (changed && done) {
        ledger old = *book;
        *book = next;
        next = old;
    }
    ledger_free(&next);
    return done;
}

bool ledger_is_pending(const ledger_entry *entry)
{
    return entry->file && strcmp(entry->seen.hex, entry->recorded.hex) != 0;
}

void ledger_free(ledger *book)
{
    listing_free(&book->found);
    *book = (ledger){0};
}

bool ledger_count_unread(store *db, const site_config *site, size_t *count, error *err)
{
    const digest inbox_id = digest_of_inbox(site->inbox);
    const digest reading = digest_of_reading(&site->reading);
    ledger known = {0}, book = {0};
    bool done = ledger_load(db, inbox_id.hex, &known, err) &&
                listing_make(site, &book.found, err) && make_room(&book, book.found.count, err) &&
                fill(&book, &known, site, &reading, err);
    *count = 0;
    for (size_t i = 0; done && i < book.count; i++)
        *count += ledger_is_pending(&book.entries[i]);
    ledger_free(&known);
    ledger_free(&book);
    return done;
}
