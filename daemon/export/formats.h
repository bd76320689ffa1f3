/* The files of `vadose export`; docs/export.md has their layouts. */
#pragma once

#include "export/selection.h"
#include "pipeline/tables.h"

bool export_csv(const selection *chosen, result_table_id table, const char *path, error *err);

bool export_netcdf(const selection *chosen, const char *path, error *err);

/* A .pvd file, and beside it a folder of the same name with a .vtu file for each epoch. */
bool export_vtk_series(const selection *chosen, const char *path, error *err);

/* The last epoch of each panel, as one .vtu file. */
bool export_vtk_last(const selection *chosen, const char *path, error *err);
