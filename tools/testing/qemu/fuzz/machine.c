/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: machines that return to where their prologue left them
 *
 * A board is 30 MB, of which an input touches a few pages. So it lives in a
 * private mapping of a file, and dropping those pages restores it.
 */

#define _GNU_SOURCE
#include <sanitizer/asan_interface.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>
#include "fuzz.h"
#include "msm.h"

#define MAX_VARIANTS 4
#define ARENA_BYTES (64 << 20)
#define RED_ZONE_BYTES 4096
#define GUEST_RAM_BYTES (1 << 20)
#define NOT_RAM (1 << 30)

/* A larger screen is slow and no different, and its refusal needs a test. */
#define MAX_LATE_BYTES (1 << 17)

#define POISON(guard) ASAN_POISON_MEMORY_REGION(guard, sizeof(guard))

typedef struct Machine {
    uint8_t *arena;
    size_t used;
    MddiBoard *board;
    uint8_t *ram;
} Machine;

static Machine machines[MAX_VARIANTS], *machine;
static bool in_prologue;

void *fuzz_calloc(size_t count, size_t size)
{
    uint8_t *block = machine->arena + machine->used;

    size *= count;
    if (!in_prologue) {
        return size <= MAX_LATE_BYTES ? calloc(1, size) : NULL;
    }
    machine->used += (size / RED_ZONE_BYTES + 2) * RED_ZONE_BYTES;
    CHECK(machine->used <= ARENA_BYTES);
    ASAN_POISON_MEMORY_REGION(block + size,
                              machine->arena + machine->used - block - size);
    return block;
}

void *fuzz_malloc(size_t size)
{
    return fuzz_calloc(1, size);
}

void fuzz_free(void *block)
{
    if ((uintptr_t)block - (uintptr_t)machine->arena >= ARENA_BYTES) {
        free(block);
    }
}

uint8_t *machine_ram(uint64_t address, size_t size)
{
    size_t offset = address % GUEST_RAM_BYTES;

    return address & NOT_RAM || size > GUEST_RAM_BYTES - offset ?
           NULL : machine->ram + offset;
}

static bool dma_read(void *opaque, uint64_t address, void *data, size_t size)
{
    const uint8_t *ram = machine_ram(address, size);

    return ram && memcpy(data, ram, size);
}

static bool dma_write(void *opaque, uint64_t address, const void *data,
                      size_t size)
{
    uint8_t *ram = machine_ram(address, size);

    return ram && memcpy(ram, data, size);
}

static void write_file(void *opaque, const void *data, size_t size)
{
    static uint8_t sink[MDDI_MAX_SIZE];

    memcpy(sink, data, size);
}

/* The rig's operations, but with nothing that outlasts an input. */
static void take_over(MddiBoard *board)
{
    static MddiOps ops;

    if (board->env.ops != &ops) {
        ops = *board->env.ops;
        ops.dma_read = dma_read;
        ops.dma_write = dma_write;
        ops.capture = ops.waveform = write_file;
        board->env.ops = &ops;
    }
}

void machine_record(void)
{
    take_over(rig.board);
    mddi_recorder_start_capture(&rig.board->link.recorder);
    CHECK(mddi_waveform_start(&rig.board->link.waveform));
    fixture("set waveform-window=wake+hibernate+request+measure+calibrate+"
            "reverse+handoff+train");
}

static void poison_guards(MddiBoard *board)
{
    MddiClient *client = &board->link.client;

    POISON(board->controller.packet_guard);
    POISON(board->controller.buffer_guard);
    POISON(board->controller.samples_guard);
    POISON(board->link.damaged_guard);
    POISON(board->link.wire.edges_guard);
    POISON(client->rx.packet_guard);
    POISON(client->reply.data_guard);
    POISON(client->mischief.raw_guard);
    POISON(client->mischief.capability_guard);
    POISON(client->map_guard);
    POISON(client->row_guard);
    if (board->host == &mddi_msm_host) {
        POISON(((MddiMsm *)board->host_state)->packet_guard);
    }
}

static void *map(void *address, int flags, int file)
{
    address = mmap(address, ARENA_BYTES, PROT_READ | PROT_WRITE, flags, file,
                   0);
    CHECK(address != MAP_FAILED);
    return address;
}

void machines_build(const Target *target)
{
    CHECK(target->variants <= MAX_VARIANTS);
    in_prologue = true;
    for (unsigned i = 0; i < target->variants; i++) {
        int file = memfd_create("machine", 0);
        uint64_t noise = 0;

        CHECK(file >= 0 && !ftruncate(file, ARENA_BYTES));
        machine = &machines[i];
        machine->arena = map(NULL, MAP_SHARED, file);
        machine->ram = fuzz_malloc(GUEST_RAM_BYTES);
        for (size_t at = IMAGE_AT; at < 2 * IMAGE_AT; at += 4) {
            mddi_put32(machine->ram + at, mddi_random(&noise));
        }
        target->prologue(i);
        take_over(rig.board);
        machine->board = rig.board;
        rig.board = NULL;
        map(machine->arena, MAP_PRIVATE | MAP_FIXED, file);
        close(file);
        poison_guards(machine->board);
    }
    in_prologue = false;
}

void machine_enter(unsigned variant)
{
    machine = &machines[variant];
    rig.board = machine->board;
}

void machine_leave(void)
{
    mddi_board_free(rig.board);
    rig.board = NULL;
    EQUAL(madvise(machine->arena, machine->used, MADV_DONTNEED), 0);
}
