/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's keyboard, with the reports of HID's boot protocol
 */

#include "call.h"
#include "client-input.h"

#define REPORT_SIZE 8
#define REPORT_KEYS 6
#define PACKET_SIZE (MDDI_MIN_SIZE + REPORT_SIZE)
#define ERROR_ROLL_OVER 0x01
#define LED_BITS 0x1f

#define QUEUE_REPORTS 256
#define MAX_STEPS 64

typedef struct Report {
    uint8_t bytes[REPORT_SIZE];
} Report;

typedef struct Steps {
    size_t count;
    struct {
        uint8_t usage;
        bool down;
    } step[MAX_STEPS];
} Steps;

typedef struct Keyboard {
    bool down[MDDI_LAST_KEY + 1];
    uint8_t leds;
    Report queue[QUEUE_REPORTS];
    unsigned queued;
    uint64_t key_ps, lost;

    /* The fixture's. Until a shutdown, @due_ps may count from that. */
    Steps later;
    uint64_t due_ps;
    bool awaits_shutdown;
} Keyboard;

static Keyboard *keyboard_of(const MddiClient *client)
{
    return client->functions[MDDI_F_KEYBOARD];
}

static Report present_report(const Keyboard *keyboard)
{
    Report report = { };
    uint8_t *keys = report.bytes + REPORT_SIZE - REPORT_KEYS;
    unsigned count = 0;

    for (unsigned usage = MDDI_FIRST_KEY; usage <= MDDI_LAST_KEY; usage++) {
        if (!keyboard->down[usage]) {
            continue;
        }
        if (usage >= MDDI_FIRST_MODIFIER) {
            report.bytes[0] |= 1 << (usage - MDDI_FIRST_MODIFIER);
        } else if (count < REPORT_KEYS) {
            keys[count++] = usage;
        } else {
            memset(keys, ERROR_ROLL_OVER, REPORT_KEYS);
        }
    }
    return report;
}

/* The newest report gives way, so that the last always has the true state. */
static void queue_report(Keyboard *keyboard)
{
    if (keyboard->queued == QUEUE_REPORTS) {
        keyboard->queued--;
        keyboard->lost++;
    }
    keyboard->queue[keyboard->queued++] = present_report(keyboard);
}

void mddi_keyboard_key(MddiClient *client, uint8_t usage, bool down)
{
    Keyboard *keyboard = keyboard_of(client);

    if (client->env->settings.keyboard && client->state != MDDI_CLIENT_OFF &&
        usage >= MDDI_FIRST_KEY && usage <= MDDI_LAST_KEY &&
        keyboard->down[usage] != down) {
        keyboard->down[usage] = down;
        keyboard->key_ps = client->env->now_ps;
        queue_report(keyboard);
    }
}

static void set_leds(MddiClient *client, uint8_t leds)
{
    Keyboard *keyboard = keyboard_of(client);

    if (leds != keyboard->leds) {
        keyboard->leds = leds;
        client->env->ops->set_leds(client->env->opaque, leds);
    }
}

static void forget(MddiClient *client)
{
    Keyboard *keyboard = keyboard_of(client);

    memset(keyboard->down, 0, sizeof(keyboard->down));
    keyboard->queued = 0;
    set_leds(client, 0);
}

static void keyboard_capability(const MddiSettings *settings,
                                MddiCapability *cap)
{
    cap->features |= settings->keyboard ? MDDI_FEATURE_KEYBOARD : 0;
}

static void keyboard_event(MddiClient *client, MddiFunctionEvent event)
{
    Keyboard *keyboard = keyboard_of(client);

    if (event == MDDI_ON_POWER_DOWN || event == MDDI_ON_RESET ||
        (event == MDDI_ON_SETTINGS && !client->env->settings.keyboard)) {
        forget(client);
    } else if (event == MDDI_ON_SHUTDOWN && keyboard->awaits_shutdown) {
        keyboard->awaits_shutdown = false;
        keyboard->due_ps += client->env->now_ps;
    } else if (event == MDDI_ON_CLEAR_FAULTS) {
        keyboard->later.count = 0;
    }
}

static bool keyboard_receive(MddiClient *client, const uint8_t *packet,
                             bool intact)
{
    Keyboard *keyboard = keyboard_of(client);

    if (mddi_packet_type(packet) != MDDI_KEYBOARD ||
        mddi_packet_size(packet) != MDDI_MIN_SIZE + 1 ||
        !client->env->settings.keyboard) {
        return false;
    }
    set_leds(client, packet[MDDI_PREFIX_SIZE] & LED_BITS);
    if (!keyboard->queued) {
        queue_report(keyboard);
    }
    return true;
}

static void keyboard_judge(MddiJudge *judge, const MddiCapability *cap,
                           const uint8_t *packet)
{
    size_t bytes = mddi_packet_size(packet) - MDDI_MIN_SIZE;

    if (mddi_packet_type(packet) != MDDI_KEYBOARD) {
        return;
    }
    if (bytes != 1) {
        mddi_violate(judge->env, MDDI_V_INPUT_REPORT,
                     "the keyboard was sent %zu bytes, not 1", bytes);
    } else if (packet[MDDI_PREFIX_SIZE] & ~LED_BITS) {
        mddi_violate(judge->env, MDDI_V_INPUT_REPORT,
                     "the LED report was 0x%02x", packet[MDDI_PREFIX_SIZE]);
    }
}

static void take_steps(MddiClient *client, const Steps *steps)
{
    for (size_t i = 0; i < steps->count; i++) {
        mddi_keyboard_key(client, steps->step[i].usage, steps->step[i].down);
    }
}

static uint64_t keyboard_next_event(const MddiClient *client)
{
    const Keyboard *keyboard = keyboard_of(client);

    return keyboard->later.count && !keyboard->awaits_shutdown ?
           keyboard->due_ps : MDDI_NEVER;
}

static void keyboard_update(MddiClient *client)
{
    Keyboard *keyboard = keyboard_of(client);

    if (keyboard_next_event(client) <= client->env->now_ps) {
        take_steps(client, &keyboard->later);
        keyboard->later.count = 0;
    }
}

static uint64_t keyboard_waiting(const MddiClient *client)
{
    return keyboard_of(client)->queued * PACKET_SIZE;
}

static size_t keyboard_fill(MddiClient *client, uint8_t flags, uint8_t *out,
                            size_t room)
{
    Keyboard *keyboard = keyboard_of(client);
    size_t count = mddi_min(keyboard->queued, room / PACKET_SIZE);

    for (size_t i = 0; i < count; i++) {
        memcpy(out + MDDI_PREFIX_SIZE, &keyboard->queue[i], REPORT_SIZE);
        out += mddi_packet_seal(out, MDDI_KEYBOARD, PACKET_SIZE);
    }
    keyboard->queued -= count;
    memmove(keyboard->queue, keyboard->queue + count,
            keyboard->queued * sizeof(Report));
    return count * PACKET_SIZE;
}

static void keyboard_values(const MddiClient *client, MddiValueVisitor *visit,
                            void *opaque)
{
    const Keyboard *keyboard = keyboard_of(client);

    visit(opaque, "leds", keyboard->leds);
    visit(opaque, "key-ns", keyboard->key_ps / MDDI_NS);
    visit(opaque, "keys-lost", keyboard->lost);
    visit(opaque, "input-waiting",
          keyboard_waiting(client) + mddi_pointer.waiting(client));
}

static bool parse_steps(MddiCall *call, size_t first, Steps *steps)
{
    if (!call->board->env.settings.keyboard) {
        return mddi_refuse(call, "the client has no keyboard");
    }
    steps->count = call->count - first;
    for (size_t i = 0; i < steps->count; i++) {
        const char *word = call->args[first + i];
        int64_t usage;

        if ((word[0] != '+' && word[0] != '-') ||
            !mddi_parse_number(word + 1, MDDI_FIRST_KEY, MDDI_LAST_KEY,
                               &usage)) {
            return mddi_refuse(call, "a STEP is + or -, and a usage of %u to "
                               "%u, not '%.40s'", MDDI_FIRST_KEY,
                               MDDI_LAST_KEY, word);
        }
        steps->step[i].usage = usage;
        steps->step[i].down = word[0] == '+';
    }
    return true;
}

static bool do_keys(MddiCall *call)
{
    Steps steps = { };

    if (!parse_steps(call, 0, &steps)) {
        return false;
    }
    take_steps(call->client, &steps);
    return true;
}

static bool schedule(MddiCall *call, bool at_shutdown)
{
    Keyboard *keyboard = keyboard_of(call->client);
    Steps steps = { };
    int64_t ns = 0;

    if (!mddi_call_number(call, 0, "NS", 0, MDDI_MAX_DELAY_NS, &ns) ||
        !parse_steps(call, 1, &steps)) {
        return false;
    }
    keyboard->later = steps;
    keyboard->awaits_shutdown = at_shutdown;
    keyboard->due_ps = (at_shutdown ? 0 : call->board->env.now_ps) +
                       ns * MDDI_NS;
    return true;
}

static bool do_keys_after(MddiCall *call)
{
    return schedule(call, false);
}

static bool do_keys_at_shutdown(MddiCall *call)
{
    return schedule(call, true);
}

static const MddiCommand keyboard_commands[] = {
    { "keys", do_keys, 1, MAX_STEPS, " STEP..." },
    { "keys-after", do_keys_after, 2, 1 + MAX_STEPS, " NS STEP..." },
    { "keys-at-shutdown", do_keys_at_shutdown, 2, 1 + MAX_STEPS,
      " NS STEP..." },
    { }
};

const MddiFunction mddi_keyboard = {
    .state_size = sizeof(Keyboard),
    .capability = keyboard_capability,
    .event = keyboard_event,
    .receive = keyboard_receive,
    .judge = keyboard_judge,
    .next_event = keyboard_next_event,
    .update = keyboard_update,
    .waiting = keyboard_waiting,
    .fill = keyboard_fill,
    .values = keyboard_values,
    .commands = keyboard_commands,
};
