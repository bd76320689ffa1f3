#include "export/history.h"

#include <string.h>

static bool are_alike(const stored_epoch *one, const stored_epoch *other)
{
    bool alike = one->cells.columns == other->cells.columns &&
                 one->cells.rows == other->cells.rows && one->zone_count == other->zone_count;
    for (size_t i = 0; alike && i < one->zone_count; i++)
        alike = strcmp(one->zones[i].name, other->zones[i].name) == 0;
    return alike;
}

/* An epoch's own cells carry their densities, which take thirty times the room. */
static bool add_cells(const char *path, size_t index, history *found, error *err)
{
    stored_epoch whole;
    if (!stored_read(path, STORED_CELLS, &whole, err))
        return false;
    size_t count = panel_cells(&whole.cells);
    size_t rows = (size_t)whole.cells.rows, columns = (size_t)whole.cells.columns;
    for (int k = 0; k < QUANTITY_COUNT; k++) {
        if (index == 0)
            found->cells[k] = ARENA_NEW(&found->heap, float, (found->count * count));
        for (size_t i = 0; found->cells[k] && i < count; i++)
            found->cells[k][index * count + i % rows * columns + i / rows] =
                (float)quantity_of(&quantities[k], &whole.cell_moisture[i]);
    }
    stored_free(&whole);
    return !found->heap.failed || FAIL_MEMORY(err);
}

bool history_read(const catalogue_panel *of, unsigned parts, history *found, error *err)
{
    *found = (history){0};
    if (!(found->epochs = ARENA_NEW(&found->heap, stored_epoch, of->count)))
        return FAIL_MEMORY(err);
    found->count = of->count;
    for (size_t i = 0; i < of->count; i++) {
        const char *path = of->epochs[i].path;
        if (!stored_read(path, parts & ~(unsigned)STORED_CELLS, &found->epochs[i], err))
            return false;
        if (!are_alike(found->epochs, &found->epochs[i]))
            return FAIL(err, ERROR_INPUT, "%s has other cells or zones than %s", path,
                        of->epochs->path);
        if ((parts & STORED_CELLS) && !add_cells(path, i, found, err))
            return false;
    }
    return true;
}

void history_free(history *found)
{
    for (size_t i = 0; i < found->count; i++)
        stored_free(&found->epochs[i]);
    arena_free(&found->heap);
    *found = (history){0};
}
