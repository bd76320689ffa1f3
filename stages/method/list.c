/* Every method that `[inversion] method` can name. */
#include "method/method.h"

const method *const methods[] = {NULL};
