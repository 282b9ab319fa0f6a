/* What the writers and the reader of saved solutions and reports share. */
#ifndef XGNN_IO_FILES_FORMAT_H
#define XGNN_IO_FILES_FORMAT_H

#include "io/json/parser.h"
#include "io/json/writer.h"
#include "solver/solution/export.h"

#define XGI_FORMAT_NAME "xgnn solution"
/* The newest version, and those that solutions without and with patches are written in. */
#define XGI_FORMAT_VERSION 2
#define XGI_FORMULAS_VERSION 1
#define XGI_PATCHES_VERSION 2
#define XGI_SOLUTION_MEBIBYTES 64

/* The stop reason, estimate, warnings, parameters and stages, as members of the open object. (record.c) */
void xgi_put_record(xgi_json_writer *writer, const xg_problem *problem, const xgi_solution_parts *parts);

/* The solution that a document describes, whatever its checksum. (load.c) */
xg_solution *xgi_solution_from_json(xgi_arena *arena, xgi_json document, xg_problem **problem);

/* Whether there is such a solution. (load.c) */
bool xgi_check_loadable(xgi_arena *arena, xgi_json document);

#endif
