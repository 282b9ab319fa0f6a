/* OpenMP owns the cores. OpenBLAS's own threads would fight it for them, and would make results depend on timing. */
#ifndef XGNN_AD_SUPPORT_THREADS_H
#define XGNN_AD_SUPPORT_THREADS_H

/* Between these two OpenBLAS runs on the calling thread alone. Pairs may nest, and may overlap across threads; the
 * last to end restores the program's setting. */
void xgi_serial_blas_begin(void);
void xgi_serial_blas_end(void);

#endif
