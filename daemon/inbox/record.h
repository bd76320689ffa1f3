/* Writes down, in one transaction, what a file of the inbox holds. */
#pragma once

#include "inbox/parcel.h"
#include "store/store.h"

typedef struct {
    const parcel *item;
    const char *inbox_id;
    digest content;
    survey_list found;
    const char *failure; /* why it is rejected, or what it waits for; NULL if it was read */
    bool may_pass;       /* the system is at fault, so the file is to be read again */
} file_record;

/* ERROR_INPUT if the database will not take what was read. */
bool record_file(store *db, const file_record *file, error *err);
