/* The named fields that a file is to hold. */
#ifndef XGNN_IO_FILES_FIELDS_H
#define XGNN_IO_FILES_FIELDS_H

#include "solver/solution/export.h"
#include "xgnn/io.h"

static inline bool xgi_check_fields(xgi_error *error, size_t count, const xg_named *fields) {
    for (size_t k = 0; k < count; k++)
        if (!fields || !fields[k].name)
            return XGI_FAIL(error, "field %zu has no name", k);
    return true;
}

#endif
