/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI client: its frame memory on a console
 */

#ifndef HW_MDDI_CONSOLE_H
#define HW_MDDI_CONSOLE_H

#include "ui/console.h"

typedef struct MddiModel MddiModel;

typedef struct MddiConsole {
    MddiModel *model;
    QemuConsole *con;
    bool redraw;
} MddiConsole;

void mddi_console_start(MddiConsole *c, MddiModel *model);

#endif
