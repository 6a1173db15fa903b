/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the bridge chip that a version 1 client is
 *
 * The blocks are where Toshiba's chips have them. What their bits do is the
 * model's own: see Documentation/mddi/model-chip.rst.
 */

#include "call.h"
#include "client-bridge.h"
#include "packet-v1.h"

#define BLOCK_WORDS 64

enum { CORE, LCD, SPI, PWM, GPIO, SYSTEM, PINS, BLOCKS };

static const uint32_t bases[BLOCKS] = {
    0x108000, 0x110000, 0x120000, 0x140000, 0x150000, 0x160000, 0x170000,
};

#define REG(block, offset) ((block) * BLOCK_WORDS + (offset) / 4)

enum {
    PLL_DIVIDERS = REG(CORE, 0x1c),
    PLL_CONTROL = REG(CORE, 0x20),
    CLOCK_ENABLE = REG(CORE, 0x2c),
    START = REG(LCD, 0x08),
    WINDOW_LEFT = REG(LCD, 0xe0),
    WINDOW_TOP,
    WINDOW_RIGHT,
    WINDOW_BOTTOM,
    GPIO_DATA = REG(GPIO, 0x00),
    GPIO_DIRECTION = REG(GPIO, 0x04),
    NO_REGISTER = BLOCKS * BLOCK_WORDS,
};

#define ON 0x1
#define PLL_LOCKED 0x100

/* All that it forgets with its power. */
typedef struct Chip {
    uint32_t regs[NO_REGISTER];
    uint64_t pll_start_ps;
    bool lit;
    unsigned round_trips; /* up to 2 */
    MddiRegisterAccess answer; /* of no words if none is owed */
    uint32_t answer_words[BLOCK_WORDS];
    uint32_t windows_to_miss;
} Chip;

typedef struct Bridge {
    Chip chip;
    uint64_t starts, writes, reads, answers, strays;
    uint64_t dark_pixels, window_misses, quirk_errors;
} Bridge;

static Bridge *bridge_of(const MddiClient *client)
{
    return client->functions[MDDI_F_BRIDGE];
}

static const MddiBridgeSettings *settings_of(const MddiClient *client)
{
    static const MddiBridgeSettings none;
    const MddiSettings *settings = &client->env->settings;

    return settings->protocol ? &settings->bridge : &none;
}

static unsigned find_register(uint32_t address)
{
    for (unsigned block = 0; block < BLOCKS && !(address % 4); block++) {
        if (address - bases[block] < 4 * BLOCK_WORDS) {
            return REG(block, address - bases[block]);
        }
    }
    return NO_REGISTER;
}

static bool pll_locked(const MddiClient *client)
{
    const MddiBridgeSettings *settings = settings_of(client);
    const Chip *chip = &bridge_of(client)->chip;

    return chip->regs[PLL_DIVIDERS] && chip->regs[PLL_CONTROL] & ON &&
           !settings->no_lock &&
           client->env->now_ps - chip->pll_start_ps >=
           settings->lock_us * MDDI_US;
}

static uint32_t read_register(const MddiClient *client, unsigned reg)
{
    if (reg == NO_REGISTER) {
        return 0;
    }
    return bridge_of(client)->chip.regs[reg] |
           (reg == PLL_CONTROL && pll_locked(client) ? PLL_LOCKED : 0);
}

bool mddi_bridge_is_dark(const MddiClient *client)
{
    return settings_of(client)->dark && !bridge_of(client)->chip.lit;
}

static void update_light(MddiClient *client)
{
    Bridge *bridge = bridge_of(client);
    const uint32_t *regs = bridge->chip.regs;
    bool lit = regs[START] & regs[GPIO_DATA] & regs[GPIO_DIRECTION] & ON;

    if (lit != bridge->chip.lit) {
        bridge->chip.lit = lit;
        bridge->starts += lit;
        if (settings_of(client)->dark) {
            mddi_client_lose_picture(client);
        }
    }
}

static void write_register(MddiClient *client, unsigned reg, uint32_t value)
{
    Chip *chip = &bridge_of(client)->chip;
    uint32_t *regs = chip->regs;

    if (reg == PLL_CONTROL) {
        value &= ~PLL_LOCKED;
    }
    if ((reg == PLL_DIVIDERS || reg == PLL_CONTROL) && value != regs[reg]) {
        chip->pll_start_ps = client->env->now_ps;
        regs[CLOCK_ENABLE] &= ~ON;
    }
    if (reg == CLOCK_ENABLE && !pll_locked(client)) {
        value &= ~ON;
    }
    regs[reg] = value;
    if (!(regs[CLOCK_ENABLE] & ON)) {
        regs[START] &= ~ON;
    }
    update_light(client);
}

static void take_write(MddiClient *client, const MddiRegisterAccess *access,
                       const uint8_t *words)
{
    Bridge *bridge = bridge_of(client);

    for (unsigned i = 0; i < access->words; i++) {
        unsigned reg = find_register(access->address + 4 * i);

        bridge->writes++;
        if (reg == NO_REGISTER) {
            bridge->strays++;
        } else {
            write_register(client, reg, mddi_get32(words + 4 * i));
        }
    }
}

static void take_read(MddiClient *client, const MddiRegisterAccess *access)
{
    Bridge *bridge = bridge_of(client);
    Chip *chip = &bridge->chip;

    bridge->reads++;
    chip->answer.words = 0;
    if (settings_of(client)->read_lost || access->words > BLOCK_WORDS) {
        return;
    }
    chip->answer = *access;
    chip->answer.kind = MDDI_ACCESS_ANSWER;
    chip->windows_to_miss = settings_of(client)->read_delay;
    for (unsigned i = 0; i < access->words; i++) {
        unsigned reg = find_register(access->address + 4 * i);

        bridge->strays += reg == NO_REGISTER;
        chip->answer_words[i] = read_register(client, reg);
    }
}

static bool bridge_receive(MddiClient *client, const uint8_t *packet,
                           bool intact)
{
    const MddiProtocol *protocol = mddi_client_protocol(client);
    MddiRegisterAccess access;

    if (!protocol->version || mddi_kind(protocol, packet) != MDDI_REGISTER) {
        return false;
    }
    if (intact && mddi_v1_parse_register(packet, &access)) {
        if (access.kind == MDDI_ACCESS_WRITE) {
            take_write(client, &access, packet + MDDI_V1_REGISTER_DATA);
        } else if (access.kind == MDDI_ACCESS_READ) {
            take_read(client, &access);
        }
    }
    return true;
}

static uint64_t bridge_waiting(const MddiClient *client)
{
    const Chip *chip = &bridge_of(client)->chip;

    return chip->answer.words && !chip->windows_to_miss ?
           mddi_v1_register_size(&chip->answer) : 0;
}

/* A host that has given a read up is not woken for its answer. */
static bool bridge_wakes(const MddiClient *client)
{
    return false;
}

static size_t bridge_fill(MddiClient *client, uint8_t flags, uint8_t *out,
                          size_t room)
{
    Bridge *bridge = bridge_of(client);
    Chip *chip = &bridge->chip;
    size_t size = bridge_waiting(client);

    if (mddi_take(&chip->windows_to_miss) || !size || size > room) {
        return 0;
    }
    for (unsigned i = 0; i < chip->answer.words; i++) {
        mddi_put32(out + MDDI_V1_REGISTER_DATA + 4 * i, chip->answer_words[i]);
    }
    mddi_v1_build_register(out, &chip->answer);
    chip->answer.words = 0;
    bridge->answers++;
    return size;
}

bool mddi_bridge_shows(MddiClient *client, const MddiVideo *v)
{
    Bridge *bridge = bridge_of(client);
    const uint32_t *regs = bridge->chip.regs;

    if (!client->env->settings.protocol) {
        return true;
    }
    if (mddi_bridge_is_dark(client)) {
        bridge->dark_pixels += v->pixels;
        return false;
    }
    if (settings_of(client)->window &&
        (v->left < regs[WINDOW_LEFT] || v->right > regs[WINDOW_RIGHT] ||
         v->top < regs[WINDOW_TOP] || v->bottom > regs[WINDOW_BOTTOM])) {
        bridge->window_misses++;
        return false;
    }
    return v->attributes & MDDI_V1_ATTRIBUTE_EYES &&
           !(v->attributes & MDDI_V1_ATTRIBUTE_NO_WINDOW) &&
           (v->attributes & MDDI_V1_ATTRIBUTE_BUFFERS) !=
           MDDI_V1_BUFFER_OFFLINE;
}

bool mddi_bridge_withholds_capability(const MddiClient *client)
{
    return settings_of(client)->needs_rtd &&
           bridge_of(client)->chip.round_trips < 2;
}

bool mddi_bridge_measure(MddiClient *client)
{
    Chip *chip = &bridge_of(client)->chip;

    chip->round_trips += chip->round_trips < 2;
    return !mddi_bridge_withholds_capability(client);
}

bool mddi_bridge_trips(MddiClient *client, const uint8_t *packet)
{
    const MddiBridgeSettings *settings = settings_of(client);
    uint8_t kind = mddi_kind(mddi_client_protocol(client), packet);
    bool trips = (kind == MDDI_VIDEO || kind == MDDI_REGISTER) &&
                 ((settings->length_bug && packet[0] == 2) ||
                  (settings->window_bug && client->behind_window));

    bridge_of(client)->quirk_errors += trips;
    return trips;
}

static void bridge_event(MddiClient *client, MddiFunctionEvent event)
{
    if (event == MDDI_ON_POWER_DOWN || event == MDDI_ON_RESET) {
        bridge_of(client)->chip = (Chip) { };
    }
}

static void bridge_values(const MddiClient *client, MddiValueVisitor *visit,
                          void *opaque)
{
    const Bridge *bridge = bridge_of(client);

    visit(opaque, "bridge-lit", bridge->chip.lit);
    visit(opaque, "bridge-starts", bridge->starts);
    visit(opaque, "bridge-writes", bridge->writes);
    visit(opaque, "bridge-reads", bridge->reads);
    visit(opaque, "bridge-answers", bridge->answers);
    visit(opaque, "bridge-strays", bridge->strays);
    visit(opaque, "bridge-dark-pixels", bridge->dark_pixels);
    visit(opaque, "bridge-window-misses", bridge->window_misses);
    visit(opaque, "bridge-quirk-errors", bridge->quirk_errors);
}

static bool do_register(MddiCall *call)
{
    int64_t address = 0;
    unsigned reg;

    if (!mddi_call_number(call, 0, "ADDRESS", 0, UINT32_MAX, &address)) {
        return false;
    }
    reg = find_register(address);
    if (reg == NO_REGISTER || !call->board->env.settings.protocol) {
        return mddi_refuse(call, "the client has no register 0x%" PRIx64,
                           address);
    }
    mddi_say(call, "%" PRIu32 "\n", read_register(call->client, reg));
    return true;
}

static const MddiCommand commands[] = {
    { "bridge-register", do_register, 1, 1, " ADDRESS" },
    { }
};

const MddiFunction mddi_bridge = {
    .state_size = sizeof(Bridge),
    .event = bridge_event,
    .receive = bridge_receive,
    .waiting = bridge_waiting,
    .wakes = bridge_wakes,
    .fill = bridge_fill,
    .values = bridge_values,
    .commands = commands,
};
