/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the core on QEMU's clock, for any device
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/log.h"
#include "qemu/timer.h"
#include "mddi-input.h"
#include "mddi-model.h"
#include "mddi-properties.h"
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
    s->ops.capture = mddi_files_capture;
    s->ops.violation = model_violation;
    s->ops.trace_packet = model_trace_packet;
    s->ops.trace_state = model_trace_state;
    s->ops.waveform = mddi_files_waveform;
    s->board = mddi_board_new(&s->initial, &s->ops, s);
    if (!s->board) {
        error_setg(errp, "no memory for a frame of %ux%u", s->initial.width,
                   s->initial.height);
        return false;
    }
    if (!mddi_files_start(&s->files, s, errp)) {
        g_clear_pointer(&s->board, mddi_board_free);
        return false;
    }

    client = &s->board->link.client;
    s->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, mddi_model_run, s);
    mddi_audiodev_start(&s->audio, s, client);
    mddi_console_start(&s->console, s);
    mddi_input_register(s->owner);
    mddi_chardev_start(&s->chardev, s, client);
    return true;
}

void mddi_model_init(MddiModel *s, Object *owner)
{
    s->owner = DEVICE(owner);
    mddi_settings_init(&s->initial);
    mddi_properties_init(owner);
}

void mddi_model_class_init(ObjectClass *oc, size_t model_offset)
{
    MDDI_MODEL_OWNER_CLASS(oc)->model_offset = model_offset;
    mddi_properties_class_init(oc);
}

static const TypeInfo model_types[] = {
    {
        .name = TYPE_MDDI_MODEL_OWNER,
        .parent = TYPE_INTERFACE,
        .class_size = sizeof(MddiModelOwnerClass),
    },
};

DEFINE_TYPES(model_types)
