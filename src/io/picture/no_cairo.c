/* In place of render.c, in a build without cairo. */
#include "io/picture/figure.h"

bool xgi_can_render(xgi_error *error) {
    return XGI_FAIL(error, "this xgnn cannot draw pictures: install cairo, and build it with -Dpictures=enabled");
}

bool xgi_render(xg_figure *figure, bool svg, FILE *stream) {
    (void)svg, (void)stream;
    return xgi_can_render(&figure->error);
}
