/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: its clock, console, files and settings, for any device
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qapi/visitor.h"
#include "qemu/error-report.h"
#include "qemu/log.h"
#include "qemu/timer.h"
#include "system/runstate.h"
#include "system/system.h"
#include "ui/console.h"
#include "mddi-input.h"
#include "mddi-model.h"
#include "trace.h"

typedef struct MddiModelOwnerClass {
    InterfaceClass parent_class;

    size_t model_offset;
} MddiModelOwnerClass;

DECLARE_CLASS_CHECKERS(MddiModelOwnerClass, MDDI_MODEL_OWNER,
                       TYPE_MDDI_MODEL_OWNER)

/* What the rest of QEMU gets between the runs of a model that is behind. */
#define CATCH_UP_PAUSE_NS SCALE_MS

/* Between the runs of a board that is streaming. */
#define STREAM_PAUSE_NS SCALE_MS

MddiModel *mddi_model_of(Object *owner)
{
    return (void *)owner + MDDI_MODEL_OWNER_GET_CLASS(owner)->model_offset;
}

static bool file_open(MddiModelFile *file, Error **errp)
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

static void file_failed(MddiModelFile *file)
{
    error_report("mddi: cannot write '%s': %s", file->path,
                 strerror(errno));
    g_clear_pointer(&file->stream, fclose);
}

static void file_write(MddiModelFile *file, const void *data, size_t size)
{
    if (file->stream && fwrite(data, size, 1, file->stream) != 1) {
        file_failed(file);
    }
}

static void file_flush(MddiModelFile *file)
{
    if (file->stream && fflush(file->stream)) {
        file_failed(file);
    }
}

static void model_capture(void *opaque, const void *data, size_t size)
{
    MddiModel *s = opaque;

    file_write(&s->capture, data, size);
}

static void model_waveform(void *opaque, const void *data, size_t size)
{
    MddiModel *s = opaque;

    file_write(&s->waveform, data, size);
}

static void model_violation(void *opaque, const char *name, const char *detail)
{
    trace_mddi_model_violation(name, detail);
    qemu_log_mask(LOG_GUEST_ERROR, "mddi: violation %s: %s\n", name, detail);
}

static void model_trace_packet(void *opaque, uint64_t time_ns, bool reverse,
                               unsigned type, size_t size, bool damaged)
{
    trace_mddi_model_packet(time_ns, reverse ? "reverse" : "forward", type,
                            size, damaged);
}

static void model_trace_state(void *opaque, uint64_t time_ns, const char *state)
{
    trace_mddi_model_state(time_ns, state);
}

void mddi_model_schedule(MddiModel *s)
{
    uint64_t next_ps = mddi_board_next_event(s->board);

    if (s->changed) {
        s->changed(s);
    }
    if (s->board->behind) {
        timer_mod(s->timer,
                  qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) + CATCH_UP_PAUSE_NS);
    } else if (mddi_board_streaming(s->board)) {
        timer_mod_anticipate(s->timer, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) +
                                       STREAM_PAUSE_NS);
    } else if (next_ps > MDDI_END_OF_TIME) {
        timer_del(s->timer);
    } else {
        timer_mod(s->timer, DIV_ROUND_UP(next_ps, MDDI_NS));
    }
}

static uint64_t thread_cpu_ns(void)
{
    struct timespec now = { };

#ifdef CLOCK_THREAD_CPUTIME_ID
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
#endif
    return now.tv_sec * NANOSECONDS_PER_SECOND + now.tv_nsec;
}

void mddi_model_run(void *opaque)
{
    MddiModel *s = opaque;
    uint64_t now_ns = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
    uint64_t now_ps = MIN(now_ns, MDDI_END_OF_TIME / MDDI_NS) * MDDI_NS;
    /* Reading that clock costs more than a run without an event. */
    bool timed = mddi_board_next_event(s->board) <= now_ps;
    uint64_t began_ns = timed ? thread_cpu_ns() : 0;

    mddi_board_run(s->board, now_ps);
    if (timed) {
        s->board->env.count.host_cpu_ns += thread_cpu_ns() - began_ns;
    }
    mddi_model_schedule(s);
}

MddiClient *mddi_model_enter(MddiModel *s)
{
    mddi_model_run(s);
    return &s->board->link.client;
}

void mddi_model_leave(MddiModel *s)
{
    mddi_board_update(s->board);
    mddi_model_schedule(s);
}

bool mddi_model_command(MddiModel *s, char *request, MddiAnswer *answer)
{
    bool done;

    mddi_model_run(s);
    done = mddi_command(s->board, request, answer);
    mddi_model_schedule(s);
    return done;
}

static void model_invalidate(void *opaque)
{
    MddiModel *s = opaque;

    s->redraw = true;
}

static void model_gfx_update(void *opaque)
{
    MddiModel *s = opaque;
    MddiScreen *screen = &s->board->link.client.screen;
    DisplaySurface *surface = qemu_console_surface(s->console);
    uint32_t top, end;

    mddi_model_run(s);
    if (surface_is_placeholder(surface) ||
        surface_width(surface) != screen->width ||
        surface_height(surface) != screen->height) {
        qemu_console_resize(s->console, screen->width, screen->height);
        surface = qemu_console_surface(s->console);
        s->redraw = true;
    }
    top = s->redraw ? 0 : screen->dirty_top;
    end = s->redraw ? screen->height : screen->dirty_end;
    s->redraw = false;
    screen->dirty_top = screen->dirty_end = 0;

    for (size_t y = top; y < end; y++) {
        memcpy(surface_data(surface) + y * surface_stride(surface),
               mddi_screen_row(screen, MDDI_LEFT, y),
               screen->width * sizeof(*screen->pixels));
    }
    if (top < end) {
        dpy_gfx_update(s->console, 0, top, screen->width, end - top);
    }
}

static const GraphicHwOps model_gfx_ops = {
    .invalidate = model_invalidate,
    .gfx_update = model_gfx_update,
};

static void model_flush(MddiModel *s)
{
    mddi_board_flush(s->board);
    file_flush(&s->capture);
    file_flush(&s->waveform);
}

static void model_vm_state_changed(void *opaque, bool running, RunState state)
{
    if (!running) {
        mddi_model_run(opaque);
        model_flush(opaque);
    }
}

static void model_exit(Notifier *notifier, void *data)
{
    MddiModel *s = container_of(notifier, MddiModel, exit_notifier);

    model_flush(s);
    mddi_waveform_finish(&s->board->link.waveform);
    file_flush(&s->waveform);
}

static const MddiSettings *model_settings(MddiModel *s)
{
    return s->board ? &s->board->env.settings : &s->initial;
}

static void model_get_setting(Object *obj, Visitor *v, const char *name,
                              void *opaque, Error **errp)
{
    MddiModel *s = mddi_model_of(obj);
    MddiText text = mddi_setting_value(opaque, model_settings(s));
    char *value = text.s;

    visit_type_str(v, name, &value, errp);
}

static void model_set_setting(Object *obj, Visitor *v, const char *name,
                              void *opaque, Error **errp)
{
    MddiModel *s = mddi_model_of(obj);
    MddiSettings settings = *model_settings(s);
    g_autofree char *value = NULL;
    MddiText error;

    if (!visit_type_str(v, name, &value, errp)) {
        return;
    }
    if (!mddi_setting_parse(opaque, &settings, value, &error)) {
        error_setg(errp, "%s", error.s);
        return;
    }
    if (!s->board) {
        s->initial = settings;
        return;
    }
    mddi_model_run(s);
    if (!mddi_board_configure(s->board, &settings, &error)) {
        error_setg(errp, "%s", error.s);
    }
    mddi_model_schedule(s);
}

static void model_get_violations(Object *obj, Visitor *v, const char *name,
                                 void *opaque, Error **errp)
{
    MddiModel *s = mddi_model_of(obj);
    uint64_t count = s->board ? mddi_unexcused(&s->board->env) : 0;

    visit_type_uint64(v, name, &count, errp);
}

static char *model_get_violation_names(Object *obj, Error **errp)
{
    MddiModel *s = mddi_model_of(obj);
    GString *names = g_string_new(NULL);

    for (unsigned i = 0; s->board && i < MDDI_VIOLATIONS; i++) {
        const MddiVerdict *verdict = &s->board->env.verdicts[i];

        if (verdict->unexcused) {
            g_string_append_printf(names, "%s%s (%s)", names->len ? "; " : "",
                                   mddi_violation_name(i), verdict->detail.s);
        }
    }
    return g_string_free(names, false);
}

static bool model_start_files(MddiModel *s, Error **errp)
{
    MddiLink *link = &s->board->link;

    if (!file_open(&s->capture, errp) || !file_open(&s->waveform, errp)) {
        return false;
    }
    if (s->capture.stream) {
        mddi_recorder_start_capture(&link->recorder);
    }
    if (s->waveform.stream && !mddi_waveform_start(&link->waveform)) {
        error_setg(errp, "no memory for a waveform");
        return false;
    }
    model_flush(s);
    return true;
}

bool mddi_model_realize(MddiModel *s, const MddiOps *ops, Error **errp)
{
    MddiClient *client;
    MddiText error;

    if (!mddi_settings_check(&s->initial, &error)) {
        error_setg(errp, "%s", error.s);
        return false;
    }
    s->ops = *ops;
    s->ops.set_leds = mddi_input_set_leds;
    s->ops.capture = model_capture;
    s->ops.violation = model_violation;
    s->ops.trace_packet = model_trace_packet;
    s->ops.trace_state = model_trace_state;
    s->ops.waveform = model_waveform;
    s->board = mddi_board_new(&s->initial, &s->ops, s);
    if (!s->board) {
        error_setg(errp, "no memory for a frame of %ux%u", s->initial.width,
                   s->initial.height);
        return false;
    }
    if (!model_start_files(s, errp)) {
        g_clear_pointer(&s->capture.stream, fclose);
        g_clear_pointer(&s->waveform.stream, fclose);
        g_clear_pointer(&s->board, mddi_board_free);
        return false;
    }

    client = &s->board->link.client;
    s->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, mddi_model_run, s);
    mddi_audiodev_start(&s->audio, s, client);
    s->console = graphic_console_init(s->owner, 0, &model_gfx_ops, s);
    qemu_console_resize(s->console, s->initial.width, s->initial.height);
    mddi_input_register(s->owner);
    mddi_chardev_start(&s->chardev, s, client);
    qemu_add_vm_change_state_handler(model_vm_state_changed, s);
    s->exit_notifier.notify = model_exit;
    qemu_add_exit_notifier(&s->exit_notifier);
    return true;
}

void mddi_model_init(MddiModel *s, Object *owner)
{
    s->owner = DEVICE(owner);
    mddi_settings_init(&s->initial);
    /* Not of the class, where "attached" would clash with usb-device's. */
    for (const MddiSetting *each = mddi_settings; each->name; each++) {
        g_autofree char *description =
            g_strconcat("setting: ", mddi_setting_describe(each).s, NULL);

        object_property_add(owner, each->name, "str", model_get_setting,
                            model_set_setting, NULL, (void *)each);
        object_property_set_description(owner, each->name, description);
    }
}

void mddi_model_class_init(ObjectClass *oc, size_t model_offset)
{
    MDDI_MODEL_OWNER_CLASS(oc)->model_offset = model_offset;
    object_class_property_set_description(oc, "capture",
                                          "pcap file for the link's packets");
    object_class_property_add(oc, "violations", "uint64", model_get_violations,
                              NULL, NULL, NULL);
    object_class_property_set_description(oc, "violations",
                                          "number of unexcused violations");
    object_class_property_add_str(oc, "violation-names",
                                  model_get_violation_names, NULL);
    object_class_property_set_description(oc, "violation-names",
                                          "their names and last causes");
}

static const TypeInfo model_types[] = {
    {
        .name = TYPE_MDDI_MODEL_OWNER,
        .parent = TYPE_INTERFACE,
        .class_size = sizeof(MddiModelOwnerClass),
    },
};

DEFINE_TYPES(model_types)
