/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI client: its frame memory on a console
 */

#include "qemu/osdep.h"
#include "mddi-model.h"

static void console_invalidate(void *opaque)
{
    MddiConsole *c = opaque;

    c->redraw = true;
}

static void console_update(void *opaque)
{
    MddiConsole *c = opaque;
    MddiScreen *screen = &c->model->board->link.client.screen;
    DisplaySurface *surface = qemu_console_surface(c->con);
    uint32_t top, end;

    mddi_model_run(c->model);
    if (surface_is_placeholder(surface) ||
        surface_width(surface) != screen->width ||
        surface_height(surface) != screen->height) {
        qemu_console_resize(c->con, screen->width, screen->height);
        surface = qemu_console_surface(c->con);
        c->redraw = true;
    }
    top = c->redraw ? 0 : screen->dirty_top;
    end = c->redraw ? screen->height : screen->dirty_end;
    c->redraw = false;
    screen->dirty_top = screen->dirty_end = 0;

    for (size_t y = top; y < end; y++) {
        memcpy(surface_data(surface) + y * surface_stride(surface),
               mddi_screen_row(screen, MDDI_LEFT, y),
               screen->width * sizeof(*screen->pixels));
    }
    if (top < end) {
        dpy_gfx_update(c->con, 0, top, screen->width, end - top);
    }
}

static const GraphicHwOps console_ops = {
    .invalidate = console_invalidate,
    .gfx_update = console_update,
};

void mddi_console_start(MddiConsole *c, MddiModel *model)
{
    c->model = model;
    c->con = graphic_console_init(model->owner, 0, &console_ops, c);
    qemu_console_resize(c->con, model->initial.width, model->initial.height);
}
