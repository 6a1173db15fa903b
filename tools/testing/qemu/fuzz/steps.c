/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: steps that more than one target has
 */

#include <stdio.h>
#include "audio.h"
#include "client-data.h"
#include "client-input.h"
#include "fuzz.h"

/*
 * More runs than this at one instant mean that link time has stopped, and that
 * QEMU would never leave its timer.
 */
#define MAX_STILL_RUNS 256

#define MAX_REQUEST 1024
#define MAX_COMMANDS 64

static void wait_ps(uint64_t ps)
{
    MddiBoard *board = rig.board;
    uint64_t from_ps = board->env.now_ps;
    unsigned runs = 0;

    ps = from_ps + mddi_min(ps, MDDI_END_OF_TIME - from_ps);
    do {
        CHECK(++runs <= MAX_STILL_RUNS);
        mddi_board_run(board, ps);
    } while (board->env.now_ps == from_ps &&
             mddi_board_next_event(board) <= from_ps);
}

void step_wait(void)
{
    wait_ps(take_number() * MDDI_NS);
}

void step_wait_long(void)
{
    wait_ps(take_number() * MDDI_MS);
}

/* The mailbox is small, so that replies reach its end. */
static void run_request(char *request)
{
    static char mailbox[4096];
    MddiAnswer answer = { mailbox, sizeof(mailbox) };

    mddi_command(rig.board, request, &answer);
    CHECK(answer.size < sizeof(mailbox) && !mailbox[answer.size]);
}

void step_text(void)
{
    char request[MAX_REQUEST + 1];
    size_t size = take_number() % sizeof(request);

    take_bytes((uint8_t *)request, size);
    request[size] = '\0';
    run_request(request);
}

void emit_text(const char *text)
{
    EMIT(step_text, strlen(text));
    emit_bytes(text, strlen(text));
}

static size_t setting_count(void)
{
    static size_t count;

    while (mddi_settings[count].name) {
        count++;
    }
    return count;
}

void step_set(void)
{
    const MddiSetting *s = &mddi_settings[take_number() % setting_count()];
    uint32_t value = take_number();
    char request[MAX_REQUEST];
    int at = sprintf(request, "set %s=", s->name);

    if (s->kind == MDDI_WORD) {
        size_t i = 0;

        while (i < value % 4 && s->words[i + 1]) {
            i++;
        }
        strcpy(request + at, s->words[i]);
    } else if (s->kind == MDDI_PROBABILITY) {
        sprintf(request + at, "1e-%u", ~value % 8);
    } else if (s->kind == MDDI_WINDOWS) {
        uint64_t now_ns = rig.board->env.now_ps / MDDI_NS;

        sprintf(request + at, "time:%" PRIu64 "-%" PRIu64, now_ns,
                now_ns + value);
    } else {
        sprintf(request + at, "%" PRIu64,
                mddi_max(mddi_min(value, s->max), s->min));
    }
    run_request(request);
}

void emit_set(const char *name, uint32_t value)
{
    EMIT(step_set, mddi_setting_find(name) - mddi_settings, value);
}

void emit_limits(void (*sequel)(void))
{
    for (const MddiSetting *s = mddi_settings; s->name; s++) {
        emit_set(s->name, UINT32_MAX);
        sequel();
        emit_set(s->name, 0);
        sequel();
        seed_end();
    }

    /* Where sums of times come nearest to wrapping. */
    EMIT(step_repeat, 3);
    EMIT(step_wait_long, UINT32_MAX);
    sequel();
    emit_text("list");
    seed_end();
}

/* Those that provoke the host, and the functions' own. */
static const MddiCommand *command_at(uint32_t index, size_t *count)
{
    static const MddiCommand *all[MAX_COMMANDS];
    static size_t found;

    if (!found) {
        for (const MddiCommand *c = mddi_fault_commands; c->name; c++) {
            all[found++] = c;
        }
        MDDI_EACH_FUNCTION(f, commands) {
            for (const MddiCommand *c = f->commands; c->name; c++) {
                all[found++] = c;
            }
        }
    }
    *count = found;
    return all[index % found];
}

/* An argument of the kind that @word of a usage names. */
static int print_argument(char *to, const char *word, size_t length)
{
    const char *bar = memchr(word, '|', length);
    uint32_t number = take_number();
    int at = 0;

    if (!strncmp(word, "HEX", 3)) {
        for (unsigned i = 0; i <= number % 128; i++) {
            at += sprintf(to + at, "%02x", take_byte());
        }
        return at;
    }
    if (bar) {
        return number % 2 ? sprintf(to, "%.*s", (int)(bar - word), word) :
               sprintf(to, "%.*s", (int)(word + length - bar - 1), bar + 1);
    }
    if (!strncmp(word, "NAME", 4)) {
        return sprintf(to, "%s", mddi_fault_name(number % MDDI_FAULTS));
    }
    if (!strncmp(word, "STEP", 4)) {
        return sprintf(to, "%c%u", "+-"[number % 2], number / 2);
    }
    return sprintf(to, "%u", number);
}

void step_command(void)
{
    size_t count;
    const MddiCommand *c = command_at(take_number(), &count);
    char request[MAX_REQUEST];
    int at = sprintf(request, "%s", c->name);

    for (const char *word = c->usage; *word++;) {
        size_t length = strcspn(word, " ");

        request[at++] = ' ';
        at += print_argument(request + at, word, length);
        word += length;
    }
    run_request(request);
}

void emit_commands(void (*sequel)(void))
{
    size_t count = 1;

    for (uint32_t i = 0; i < count; i++) {
        const MddiCommand *c = command_at(i, &count);
        bool fault = !strcmp(c->name, "fault");

        for (uint32_t n = 0; n < (fault ? MDDI_FAULTS : 1); n++) {
            EMIT(step_command, i);
            for (const char *space = c->usage; (space = strchr(space, ' '));) {
                bool hex = !strncmp(++space, "HEX", 3);

                emit_number(!strncmp(space, "NAME", 4) ? n : hex ? 0 : 9);
                emit_bytes("\x03", hex);
            }
            sequel();
            seed_end();
        }
    }
}

/* What QEMU's back ends do to the client. */
void step_user(void)
{
    static int16_t frames[256][2];
    MddiClient *client = &rig.board->link.client;
    uint32_t what = take_number(), number = take_number();
    size_t count = number % MDDI_COUNT(frames);
    const uint8_t *bytes;

    switch (what % 8) {
    case 0:
        mddi_keyboard_key(client, number / 2, number % 2);
        break;
    case 1:
        mddi_pointer_move(client, (int32_t)number, -(int64_t)count, what / 8);
        break;
    case 2:
        mddi_pointer_button(client, 1 << number / 2 % 3, number % 2);
        break;
    case 3:
        mddi_speakers_heard(client, mddi_speakers_listen(client, frames,
                                                         count).frames);
        break;
    case 4:
        mddi_microphone_go_live(client);
        mddi_microphone_speak(client, frames[0], count % 2);
        break;
    case 5:
        mddi_data_send(client, (uint8_t *)frames, count);
        break;
    case 6:
        mddi_data_remove(client, mddi_min(mddi_data_peek(client, &bytes),
                                          number));
        break;
    default:
        mddi_board_flush(rig.board);
    }
    mddi_board_update(rig.board);
}

/* Few offsets are registers, so those get most of the numbers. */
enum { CONTROLLER_WORDS = 0x154 / 4, PHY_WORDS = 0x78 / 4 };

static uint32_t take_offset(void)
{
    uint32_t word = take_number() % (CONTROLLER_WORDS + PHY_WORDS + 1);

    return word < CONTROLLER_WORDS ? 4 * word :
           word < CONTROLLER_WORDS + PHY_WORDS ?
           PHY_ID + 4 * (word - CONTROLLER_WORDS) : RESET;
}

void step_read(void)
{
    get_reg(take_offset());
}

void step_write(void)
{
    uint32_t offset = take_offset();

    put_reg(offset, take_number());
}

void emit_write(uint32_t offset, uint32_t value)
{
    EMIT(step_write, offset == RESET ? CONTROLLER_WORDS + PHY_WORDS :
                     offset / PHY_ID * CONTROLLER_WORDS + offset % PHY_ID / 4,
         value);
}

void step_poke(void)
{
    uint8_t *word = machine_ram(take_number(), 4);
    uint32_t value = take_number();

    if (word) {
        mddi_put32(word, value);
    }
}

/* The board's GPIOs and reset, and accesses of any size anywhere. */
void step_lines(void)
{
    uint32_t what = take_number(), number = take_number();
    unsigned size = 1 << what / 8 % 4, block = what / 32 % MDDI_BLOCKS;
    MddiBoard *board = rig.board;

    switch (what % 8) {
    case 0:
        mddi_board_set_supply(board, number % 2);
        break;
    case 1:
        mddi_board_set_clock(board, number % 2);
        break;
    case 2:
        mddi_board_select_clock(board, number / 2 % 4, number % 2);
        break;
    case 3:
        mddi_board_set_backlight(board, number % 2);
        break;
    case 4:
        mddi_board_reset(board);
        break;
    case 5:
        mddi_board_read(board, block, number % 0x1000, size);
        break;
    default:
        mddi_board_write(board, block, number % 0x1000, size, take_number());
    }
}
