/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers
 *
 * An input is a program. Its first byte picks a machine that has been brought
 * up beforehand. The rest is steps, which do what a guest or QEMU could do.
 * Each is a byte that names it, the size of its operands, and those. Any bytes
 * are a valid program.
 */

#ifndef MDDI_FUZZ_H
#define MDDI_FUZZ_H

#include "rig.h"

/* A client with all that it can have. */
#define DISPLAY "width=48 height=32 grey-bits=6 y-bits=8 cr-bits=5 cb-bits=5 "
#define FUNCTIONS "drawing=15 map-entries=200 tearing-effect=on keyboard=on " \
    "pointer=on user-stream=on protection=3 audio-channels=255 data=on "      \
    "microphone-rates=511 camera=on camera-width=16 camera-height=8"

typedef void Step(void);

typedef struct Target {
    const char *name;
    /* Leaves machine @variant in rig.board. */
    void (*prologue)(unsigned variant);
    unsigned variants;
    Step *const *steps; /* up to NULL */
    void (*make_seeds)(void);
} Target;

extern const Target ds_target, dphy_target, cphy_target, serdes_target,
    msm_target, usb_target, fixture_target, client_v0_target, client_v1_target;

#define STEP_HEAD 2

/* program.c. Returns the bytes of the step at @data, and opens its operands. */
size_t step_begin(const uint8_t *data, size_t size);

/* Past the end of the step they are 0. */
uint8_t take_byte(void);
uint32_t take_number(void);
void take_bytes(uint8_t *to, size_t size);

/* The same for writing a seed, which is saved once for each variant. */
void seeds_write(const Target *target, const char *folder);
void emit_step(Step *step, const uint32_t *numbers, size_t count);
void emit_number(uint32_t number);
void emit_bytes(const void *bytes, size_t size);
void seed_end(void);

#define EMIT(step, ...)                                 \
    emit_step(step, (const uint32_t[]) { __VA_ARGS__ }, \
              sizeof((const uint32_t[]) { __VA_ARGS__ }) / sizeof(uint32_t))

/* machine.c */
void machines_build(const Target *target);
void machine_enter(unsigned variant);
void machine_leave(void);

/* The core is compiled to call these in place of the C library's. */
void *fuzz_calloc(size_t count, size_t size);
void *fuzz_malloc(size_t size);
void fuzz_free(void *block);

/* The guest's RAM, or NULL. It repeats through half of the address space. */
uint8_t *machine_ram(uint64_t address, size_t size);

/* For a prologue: with a capture and a waveform. */
void machine_record(void);

/* main.c: the next step runs this many more times, to fill a queue. */
void step_repeat(void);

/* steps.c: those of any machine. An "emit" writes a step into a seed. */
void step_wait(void); /* nanoseconds */
void step_wait_long(void); /* milliseconds */
void step_set(void);
void step_command(void);
void step_text(void);
void step_user(void);
void emit_set(const char *name, uint32_t value);
void emit_text(const char *text);

/* Seeds with each command, or each setting at its limits, before @sequel. */
void emit_commands(void (*sequel)(void));
void emit_limits(void (*sequel)(void));

#define CLIENT_STEPS step_wait, step_wait_long, step_set, step_command, \
    step_text, step_user, step_repeat

/* Those of a board with a controller. */
void step_read(void);
void step_write(void);
void step_poke(void);
void step_lines(void);
void emit_write(uint32_t offset, uint32_t value);

#define BOARD_STEPS CLIENT_STEPS, step_read, step_write, step_poke, step_lines

/* packets.c: a forward packet with a good length and good CRCs. */
size_t take_packet(uint8_t packet[MDDI_MAX_SIZE]);

/* Seeds in which @step sends each kind of packet, and @sequel reads back. */
void emit_packets(Step *step, void (*sequel)(void));
void emit_packet(Step *step, uint16_t type, const uint8_t *fields, size_t size);

/* fuzz-reference.c, for each PHY */
extern Step *const reference_steps[];
void reference_seeds(void);
void emit_traffic(void);

#endif
