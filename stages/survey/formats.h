/* The readers of each format. Texts come from text_decode, and are cut up in place. */
#pragma once

#include "survey/rays.h"

/* CSV, TSV, columns between blanks, and ReflexW's .tom. */
bool text_table_read(char *text, const read_options *options, ray_set *rays, error *err);

bool geoeas_recognise(const char *text);
bool geoeas_read(char *text, const read_options *options, ray_set *rays, error *err);

/* pyGIMLi's unified data format. */
bool sgt_recognise(const char *text);
bool sgt_read(char *text, ray_set *rays, error *err);

bool workbook_read(const char *bytes, size_t size, const read_options *options, ray_set *rays,
                   error *err);

/* The picks or the trace of an epoch in vadose's own HDF5 archive, or the trace of gprMax's. */
bool archived_read(const char *path, ray_set *rays, error *err);

/* The raw file of a surface station. */
bool stacked_read(const char *path, ray_set *rays, error *err);

/* The first arrivals of raw traces, by their positions along the holes. */
bool picked_read(const trace_set *traces, const read_options *options, ray_set *rays, error *err);
