/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the whole of it, as a machine sees it
 */

#include <stdio.h>
#include <stdlib.h>
#include "board.h"

/* More than two frames of 1920x1080, and tens of milliseconds of work. */
#define DEFAULT_BUDGET (16 << 20)

static const MddiHostType *const hosts[MDDI_CONTROLLERS] = {
    [MDDI_CONTROLLER_REFERENCE] = &mddi_reference_host,
    [MDDI_CONTROLLER_MSM] = &mddi_msm_host,
};

MddiBoard *mddi_board_new(const MddiSettings *settings, const MddiOps *ops,
                          void *opaque)
{
    MddiBoard *board = calloc(1, sizeof(*board));

    if (!board || !mddi_screen_allocate(&board->link.client.screen, settings)) {
        free(board);
        return NULL;
    }
    board->run_budget = DEFAULT_BUDGET;
    board->env.ops = ops;
    board->env.opaque = opaque;
    board->env.settings = *settings;
    board->env.settings.protocol = mddi_settings_protocol(settings);
    mddi_link_init(&board->link, &board->env);
    board->host = hosts[settings->controller];
    board->host_state = calloc(1, board->host->state_size ?: 1);
    if (!board->host_state ||
        !mddi_phy_init(&board->phy, &board->env, &board->link) ||
        !mddi_functions_allocate(&board->link.client)) {
        mddi_board_free(board);
        return NULL;
    }
    board->host->init(board);
    return board;
}

void mddi_board_free(MddiBoard *board)
{
    if (board) {
        mddi_screen_free(&board->link.client.screen);
        mddi_functions_free(&board->link.client);
        mddi_waveform_free(&board->link.waveform);
        mddi_phy_free(&board->phy);
        free(board->host_state);
        free(board);
    }
}

static void update_irq(MddiBoard *board)
{
    if (board->host->irq) {
        mddi_irq_line_update(&board->irq, &board->env, board->host->irq(board));
    }
}

void mddi_board_update(MddiBoard *board)
{
    mddi_functions_update(&board->link.client);
    mddi_phy_update(&board->phy);
    mddi_link_update(&board->link);
    board->host->update(board);
    if (board->link.phy) {
        /* The lines may have come free, and each waits for the other. */
        mddi_phy_update(&board->phy);
        board->host->update(board);
        mddi_phy_update(&board->phy);
    }
    /* A shutdown may have ended, which frees the client to ask. */
    mddi_link_update(&board->link);
    update_irq(board);
}

void mddi_board_reset(MddiBoard *board)
{
    board->host->reset(board);
    board->clock_select = 0;
    mddi_phy_reset(&board->phy);
    mddi_board_set_supply(board, false);
    mddi_board_set_backlight(board, false);
}

static uint64_t next_event(const MddiBoard *board)
{
    uint64_t ps = board->host->next_event(board);

    ps = mddi_min(ps, mddi_irq_line_next_event(&board->irq));
    ps = mddi_min(ps, mddi_phy_next_event(&board->phy));
    ps = mddi_min(ps, mddi_link_next_event(&board->link));
    return mddi_min(ps, mddi_functions_next_event(&board->link.client));
}

uint64_t mddi_board_next_event(const MddiBoard *board)
{
    return board->behind ? board->env.now_ps : next_event(board);
}

void mddi_board_run(MddiBoard *board, uint64_t now_ps)
{
    MddiEnv *env = &board->env;

    now_ps = mddi_max(now_ps, env->now_ps);
    for (env->budget = board->run_budget; env->budget > 0;) {
        uint64_t event_ps = next_event(board);

        env->now_ps = board->host->fill(board, mddi_min(event_ps, now_ps));
        if (env->now_ps != event_ps) {
            break;
        }
        env->budget -= MDDI_EVENT_COST;
        mddi_board_update(board);
    }
    if (board->host->settle) {
        board->host->settle(board);
    }
    mddi_screen_age(&board->link.client.screen);
    board->behind = env->now_ps < now_ps;
}

bool mddi_board_streaming(const MddiBoard *board)
{
    return mddi_rings_streaming(&board->controller);
}

void mddi_board_flush(MddiBoard *board)
{
    /* A line that never rests is drawn when its PHY next looks. */
    mddi_phy_update(&board->phy);
    mddi_waveform_flush(&board->link.waveform,
                        board->host->status(board).accounted_ps);
}

/* Whether the block hears the access at all. */
static bool reachable(MddiBoard *board, MddiBlock block, uint32_t offset)
{
    MddiHostStatus host = board->host->status(board);

    board->env.count.register_accesses += block != MDDI_BLOCK_RESET;
    if (block != MDDI_BLOCK_CONTROLLER) {
        return true;
    }
    if (!host.clock_on) {
        mddi_violate(&board->env, MDDI_V_ACCESS_NO_CLOCK,
                     "register 0x%03x was touched without a clock", offset);
        return false;
    }
    if (host.in_reset) {
        mddi_violate(&board->env, MDDI_V_ACCESS_IN_RESET,
                     "register 0x%03x was touched during reset", offset);
        return false;
    }
    return true;
}

static bool access_reset(MddiBoard *board, bool write, uint32_t offset,
                         uint32_t *value)
{
    if (offset) {
        return false;
    }
    if (write) {
        mddi_controller_set_reset(&board->controller,
                                  mddi_named_bits(&board->env,
                                                  "the reset register",
                                                  *value, 1));
    } else {
        *value = board->controller.in_reset;
    }
    return true;
}

static bool access_word(MddiBoard *board, MddiBlock block, bool write,
                        uint32_t offset, uint32_t *value)
{
    if (block != MDDI_BLOCK_CONTROLLER && !board->host->has_phy) {
        return false;
    }
    switch (block) {
    case MDDI_BLOCK_CONTROLLER:
        return write ? board->host->write(board, offset, *value)
                     : board->host->read(board, offset, value);
    case MDDI_BLOCK_PHY:
        return write ? mddi_phy_write(&board->phy, offset, *value)
                     : mddi_phy_read(&board->phy, offset, value);
    default:
        return access_reset(board, write, offset, value);
    }
}

static void access_block(MddiBoard *board, MddiBlock block, bool write,
                         uint32_t offset, unsigned size, uint32_t *value)
{
    static const char *const names[MDDI_BLOCKS] = {
        [MDDI_BLOCK_CONTROLLER] = "controller",
        [MDDI_BLOCK_PHY] = "PHY",
        [MDDI_BLOCK_RESET] = "reset block",
    };

    if (reachable(board, block, offset) &&
        (size != 4 || offset % 4 ||
         !access_word(board, block, write, offset, value))) {
        mddi_violate(&board->env, MDDI_V_BAD_REGISTER,
                     "the %s allows no %s of %u bytes at 0x%03x", names[block],
                     write ? "write" : "read", size, offset);
    }
}

uint32_t mddi_board_read(MddiBoard *board, MddiBlock block, uint32_t offset,
                         unsigned size)
{
    uint32_t value = 0;

    access_block(board, block, false, offset, size, &value);
    if (block == MDDI_BLOCK_CONTROLLER) {
        mddi_irq_line_calm(&board->irq, &board->env);
        update_irq(board);
    }
    return value;
}

void mddi_board_write(MddiBoard *board, MddiBlock block, uint32_t offset,
                      unsigned size, uint32_t value)
{
    access_block(board, block, true, offset, size, &value);
    mddi_board_update(board);
}

static void update_power(MddiBoard *board)
{
    mddi_client_power(&board->link.client,
                      board->supply_on && board->env.settings.attached);
    mddi_board_update(board);
}

void mddi_board_set_supply(MddiBoard *board, bool on)
{
    if (on != board->supply_on) {
        board->supply_on = on;
        board->link.judge.host_powered = on && board->env.settings.attached;
        board->link.judge.told = false;
    }
    update_power(board);
}

void mddi_board_set_clock(MddiBoard *board, bool on)
{
    board->host->set_clock(board, on);
    mddi_board_update(board);
}

void mddi_board_select_clock(MddiBoard *board, unsigned line, bool high)
{
    board->clock_select = (board->clock_select & ~(1 << line)) | high << line;
    mddi_board_update(board);
}

void mddi_board_set_backlight(MddiBoard *board, bool on)
{
    mddi_screen_set_backlight(&board->link.client.screen, on);
}

void mddi_board_set_clcd(MddiBoard *board, const MddiClcdRegs *regs)
{
    mddi_clcd_set(&board->controller.input, regs, board->env.now_ps);
    mddi_board_update(board);
}

bool mddi_board_configure(MddiBoard *board, const MddiSettings *settings,
                          MddiText *error)
{
    MddiLink *link = &board->link;
    MddiEnv *env = &board->env;
    MddiSettings old = env->settings;

    if (settings->phy != old.phy || settings->controller != old.controller) {
        snprintf(error->s, sizeof(error->s), "%s cannot change at run time",
                 settings->phy != old.phy ? "phy" : "controller");
        return false;
    }
    if (settings->protocol != old.protocol) {
        snprintf(error->s, sizeof(error->s),
                 "protocol cannot change at run time");
        return false;
    }
    if (!mddi_settings_check(settings, error)) {
        return false;
    }
    if (!mddi_screen_suits(settings, &old) &&
        !mddi_screen_allocate(&link->client.screen, settings)) {
        snprintf(error->s, sizeof(error->s), "no memory for a frame of %ux%u",
                 settings->width, settings->height);
        return false;
    }
    env->settings = *settings;
    if (settings->seed != old.seed) {
        mddi_cable_seed(&link->cable, settings->seed);
    }
    if (strcmp(settings->waveform_window, old.waveform_window)) {
        mddi_waveform_choose(&link->waveform);
    }
    if (settings->serializer != old.serializer) {
        link->serializer = mddi_serializer_measure(settings->serializer);
        link->judge.cable_unknown = true;
    }
    link->filler_proven = false;
    link->judge.cable_unknown |= settings->cable_ns != old.cable_ns;
    mddi_client_configure(&link->client, &old);
    if (settings->attached != old.attached) {
        link->judge.host_powered = false;
        link->judge.told = false;
        env->ops->set_detect(env->opaque, settings->attached);
    }
    update_power(board);
    return true;
}
