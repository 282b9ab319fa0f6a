#include "samples.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool append(samples *self, const char *line) {
    double row[2 + MOST_ENTRIES];
    size_t length = 0;
    char *end;
    do {
        row[length] = strtod(line, &end);
        if (end == line || !isfinite(row[length++]))
            return false;
        line = end + 1;
    } while (*end == ',' && length < 2 + MOST_ENTRIES);
    if (end[strspn(end, " \r\n")] || length < 3 || (self->count && length != 2 + self->entries))
        return false;
    self->entries = length - 2;
    memcpy(self->points + 2 * self->count, row, 2 * sizeof *row);
    memcpy(self->values + self->entries * self->count, row + 2, self->entries * sizeof *row);
    self->count++;
    return true;
}

bool samples_read(samples *self, const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) {
        perror(path);
        return false;
    }
    self->count = 0;
    bool valid = true;
    char line[512];
    while (valid && fgets(line, sizeof line, file))
        valid = strchr("#\r\n", line[0]) || (self->count < MOST_SAMPLES && append(self, line));
    fclose(file);
    if (valid && self->count)
        return true;
    fprintf(stderr, "%s: row %zu: expected 1 to %d equally long rows of x, y and 1 to %d values\n", path,
            self->count + 1, MOST_SAMPLES, MOST_ENTRIES);
    return false;
}

double samples_error(const samples *self, const double *values, size_t *worst) {
    double error = 0, largest = 0;
    *worst = 0;
    for (size_t k = 0; k < self->count * self->entries; k++) {
        const double difference = isfinite(values[k]) ? fabs(values[k] - self->values[k]) : INFINITY;
        if (difference > error) {
            error = difference;
            *worst = k / self->entries;
        }
        largest = fmax(largest, fabs(self->values[k]));
    }
    return error / largest;
}
