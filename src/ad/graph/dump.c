/* A graph as lines such as "v7 = mul(v2, v5) [3 x 1]", or as a picture for Graphviz with those as its labels. */
#include "ad/graph/walk.h"

#include <ctype.h>
#include <inttypes.h>

enum { ENTRIES_SHOWN = 6 };

/* A user's name stays text: nothing in it can end a line or a label, or start an escape or an entity. */
static void write_name(FILE *stream, const char *name) {
    for (const unsigned char *c = (const unsigned char *)name; *c; c++)
        fputc(iscntrl(*c) || strchr("\"\\&", *c) ? '?' : *c, stream);
}

static void write_constant(FILE *stream, const xg_tape *tape, xgi_id id) {
    for (size_t e = 0; e < xgi_size(tape, id) && e < ENTRIES_SHOWN; e++) {
        char text[32];
        xgi_format(text, sizeof text, "%s%.15g", e > 0 ? ", " : "", xgi_number(tape, id, e));
        fputs(text, stream);
    }
    fputs(xgi_size(tape, id) > ENTRIES_SHOWN ? ", ..." : "", stream);
}

static void write_operation(FILE *stream, const xg_tape *tape, xgi_id id) {
    const xgi_node *node = xgi_at(tape, id);
    write_name(stream, node->op == XGI_USER ? xgi_user_of(tape, id)->name : xgi_primitives[node->op].name);
    fputc('(', stream);
    for (size_t k = 0; k < node->arity; k++)
        fprintf(stream, "%sv%" PRIu32, k > 0 ? ", " : "", xgi_operand(tape, id, k));
    if (node->op == XGI_JET) {
        const xgi_jet jet = xgi_jet_of(node);
        fprintf(stream, "field %zu, orders %u %u %u", jet.field, jet.orders[0], jet.orders[1], jet.orders[2]);
    } else if (node->op == XGI_LOOP) {
        fprintf(stream, ", %" PRIu32 " steps of v%" PRIu32, xgi_at(tape, node->data)->data, node->data);
    } else if (node->op == XGI_SLICE || xgi_is_leaf(node)) {
        fprintf(stream, "%s%" PRIu32,
                node->op == XGI_SLICE     ? ", from "
                : node->op == XGI_SHIFTED ? "v"
                                          : "",
                node->data);
    }
    fputc(')', stream);
}

static void write_node(FILE *stream, const xg_tape *tape, xgi_id id, xg_dump_format format) {
    const xgi_node *node = xgi_at(tape, id);
    if (node->op == XGI_MOTION)
        return;
    if (format == XG_DUMP_GRAPHVIZ)
        fprintf(stream, "  v%" PRIu32 " [label=\"", id);
    fprintf(stream, "v%" PRIu32 " = ", id);
    (node->op == XGI_CONSTANT ? write_constant : write_operation)(stream, tape, id);
    if (xgi_entries(node->shape) > 1)
        fprintf(stream, " [%" PRIu32 " x %" PRIu32 "]", node->shape.rows, node->shape.columns);
    fputs(format == XG_DUMP_GRAPHVIZ ? "\"];\n" : "\n", stream);
    for (size_t k = 0; format == XG_DUMP_GRAPHVIZ && k < node->arity; k++)
        fprintf(stream, "  v%" PRIu32 " -> v%" PRIu32 ";\n", xgi_operand(tape, id, k), id);
}

static void write_graph(FILE *stream, const xg_tape *tape, const xgi_walk *walk, xgi_ids outputs,
                        xg_dump_format format) {
    const bool picture = format == XG_DUMP_GRAPHVIZ;
    fputs(picture ? "digraph tape {\n  node [shape=box];\n" : "", stream);
    for (size_t place = 0; place < (outputs.count > 0 ? walk->count : tape->nodes.count); place++)
        write_node(stream, tape, outputs.count > 0 ? walk->nodes[place] : (xgi_id)place, format);
    for (size_t k = 0; k < outputs.count; k++)
        if (picture)
            fprintf(stream, "  v%" PRIu32 " -> \"output %zu\";\n", outputs.nodes[k], k);
        else
            fprintf(stream, "output %zu = v%" PRIu32 "\n", k, outputs.nodes[k]);
    fputs(picture ? "}\n" : "", stream);
}

bool xg_tape_dump(xg_tape *tape, size_t count, const xg_expr *outputs, xg_dump_format format, FILE *stream) {
    if (!tape)
        return false;
    if (!stream || (count > 0 && !outputs) || (format != XG_DUMP_TEXT && format != XG_DUMP_GRAPHVIZ))
        return XGI_FAIL(&tape->error, "xg_tape_dump: the stream or the outputs are NULL, or the format is unknown");
    xgi_arena arena = {.error = &tape->error};
    const xgi_ids roots = {count, xgi_nodes_of(&arena, tape, count, outputs, "xg_tape_dump")};
    xgi_walk walk;
    if (roots.nodes && xgi_walk_from(&arena, tape, 1, &roots, NULL, &walk)) {
        write_graph(stream, tape, &walk, roots, format);
        if (fflush(stream) != 0 || ferror(stream))
            xgi_error_set(&tape->error, "xg_tape_dump: the stream cannot be written");
    }
    xgi_arena_clear(&arena);
    return !tape->error.failed;
}
