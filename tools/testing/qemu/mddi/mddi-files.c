/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: its capture and waveform files
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/error-report.h"
#include "system/runstate.h"
#include "system/system.h"
#include "mddi-model.h"

static bool file_open(MddiFile *file, Error **errp)
{
    if (file->path) {
        file->stream = fopen(file->path, "wb");
        if (!file->stream) {
            error_setg_file_open(errp, errno, file->path);
            return false;
        }
    }
    return true;
}

static void file_failed(MddiFile *file)
{
    error_report("mddi: cannot write '%s': %s", file->path, strerror(errno));
    g_clear_pointer(&file->stream, fclose);
}

static void file_write(MddiFile *file, const void *data, size_t size)
{
    if (file->stream && fwrite(data, size, 1, file->stream) != 1) {
        file_failed(file);
    }
}

static void file_flush(MddiFile *file)
{
    if (file->stream && fflush(file->stream)) {
        file_failed(file);
    }
}

void mddi_files_capture(void *opaque, const void *data, size_t size)
{
    MddiModel *model = opaque;

    file_write(&model->files.capture, data, size);
}

void mddi_files_waveform(void *opaque, const void *data, size_t size)
{
    MddiModel *model = opaque;

    file_write(&model->files.waveform, data, size);
}

static void files_flush(MddiFiles *f)
{
    mddi_board_flush(f->model->board);
    file_flush(&f->capture);
    file_flush(&f->waveform);
}

static void files_close(MddiFiles *f)
{
    g_clear_pointer(&f->capture.stream, fclose);
    g_clear_pointer(&f->waveform.stream, fclose);
}

static void files_vm_state_changed(void *opaque, bool running, RunState state)
{
    MddiFiles *f = opaque;

    if (!running) {
        mddi_model_run(f->model);
        files_flush(f);
    }
}

static void files_exit(Notifier *notifier, void *data)
{
    MddiFiles *f = container_of(notifier, MddiFiles, exit_notifier);

    files_flush(f);
    mddi_waveform_finish(&f->model->board->link.waveform);
    file_flush(&f->waveform);
}

bool mddi_files_start(MddiFiles *f, MddiModel *model, Error **errp)
{
    MddiLink *link = &model->board->link;

    f->model = model;
    if (!file_open(&f->capture, errp) || !file_open(&f->waveform, errp)) {
        files_close(f);
        return false;
    }
    if (f->capture.stream) {
        mddi_recorder_start_capture(&link->recorder);
    }
    if (f->waveform.stream && !mddi_waveform_start(&link->waveform)) {
        error_setg(errp, "no memory for a waveform");
        files_close(f);
        return false;
    }
    files_flush(f);
    qemu_add_vm_change_state_handler(files_vm_state_changed, f);
    f->exit_notifier.notify = files_exit;
    qemu_add_exit_notifier(&f->exit_notifier);
    return true;
}
