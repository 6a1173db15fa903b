/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: its capture and waveform files
 */

#ifndef HW_MDDI_FILES_H
#define HW_MDDI_FILES_H

#include "qemu/notify.h"

typedef struct MddiModel MddiModel;

/* It is written if the user has named it. */
typedef struct MddiFile {
    char *path;
    FILE *stream;
} MddiFile;

typedef struct MddiFiles {
    MddiFile capture, waveform;
    MddiModel *model;
    Notifier exit_notifier;
} MddiFiles;

/* The files are complete whenever the machine is stopped. */
bool mddi_files_start(MddiFiles *f, MddiModel *model, Error **errp);

/* Members of MddiOps */
void mddi_files_capture(void *opaque, const void *data, size_t size);
void mddi_files_waveform(void *opaque, const void *data, size_t size);

#endif
