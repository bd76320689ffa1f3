/* A file of the inbox, together with the others that belong to its survey. */
#pragma once

#include "inbox/digest.h"
#include "inbox/listing.h"
#include "survey/files.h"
#include "survey/grouping.h"
#include "survey/read.h"

typedef struct {
    const listed_file *file;
    char folder_panel[PANEL_NAME_SIZE];
    read_options options;
    survey_files members;
    digest signature;  /* changes with any member, and with the settings for reading */
    double changed_at; /* the last change of any member, in seconds since 1970 */
} parcel;

/* Looks at names and sizes only. `reading` is digest_of_reading(). NULL if memory is out. */
parcel *parcel_new(const site_config *site, const digest *reading, const listed_file *file);
void parcel_free(parcel *item);

/* Whether the file stands for a survey, whole or not. */
bool parcel_matters(const parcel *item);

/* Whether some process of this machine has a member open for writing, as far as can be told. */
bool parcel_is_open(const parcel *item);

/* `content` is left empty if the bytes cannot be had. */
bool parcel_read(const parcel *item, digest *content, survey_list *found, error *err);
