/* The peak resident size of this process. */
#ifndef XGNN_BENCH_PEAK_MEMORY_H
#define XGNN_BENCH_PEAK_MEMORY_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Unlike getrusage, this does not count the parent's memory before exec. */
static inline double peak_megabytes(void) {
    FILE *status = fopen("/proc/self/status", "r");
    if (!status)
        return 0;
    char line[256];
    double kibibytes = 0;
    while (fgets(line, sizeof line, status))
        if (strstr(line, "VmHWM:") == line)
            kibibytes = strtod(line + strlen("VmHWM:"), NULL);
    fclose(status);
    return kibibytes * 1024e-6;
}

#endif
