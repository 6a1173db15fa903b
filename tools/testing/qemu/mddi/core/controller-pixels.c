/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the reference controller's pixel engine
 */

#include "controller.h"

#define MIN_PIXEL_BYTES 4
#define OVERHEAD (MDDI_VIDEO_DATA + 2)
#define MAX_PIXEL_BYTES (MDDI_MAX_SIZE - OVERHEAD)
#define INPUT_WAIT_PS (200 * MDDI_MS)
#define TABLE_BYTES 1024

/* A PIXELS descriptor. */
typedef struct Job {
    uint64_t address, table;
    uint32_t stride;
    uint32_t left, top, width, height;
    uint16_t field;
    MddiFormat format;
    bool format_known;
    uint8_t attributes;
    unsigned source;
    bool raw;
    /* The steps between the pixels that are sent, and how many those are. */
    unsigned dx, dy;
    uint32_t columns, rows;
} Job;

static Job job_of(const uint32_t *word)
{
    Job job = {
        .address = word[2] | (uint64_t)word[3] << 32,
        .table = word[10] | (uint64_t)word[11] << 32,
        .stride = word[4],
        .left = word[5] & 0xffff,
        .top = word[5] >> 16,
        .width = word[6] & 0xffff,
        .height = word[6] >> 16,
        .field = word[7],
        .attributes = word[7] >> 16,
        .source = word[7] >> 24 & 0xf,
        .raw = word[7] & MDDI_DESC_RAW,
    };

    job.format_known = mddi_format_parse(job.field, &job.format);
    job.dx = mddi_column_step(job.attributes);
    job.dy = mddi_row_step(job.attributes);
    job.columns = mddi_div_up(job.width, job.dx);
    job.rows = mddi_div_up(job.height, job.dy);
    return job;
}

static bool may_be_raw(const Job *job)
{
    if (job->source == MDDI_SOURCE_BYTE) {
        return job->format.kind == MDDI_MAPPED && job->format.bits[0] == 8;
    }
    return job->source == MDDI_SOURCE_YUYV && job->format.kind == MDDI_YCRCB;
}

const char *mddi_pixels_check(const uint32_t *word)
{
    Job job = job_of(word);

    if (!job.width || !job.height || job.left + job.width > 0x10000 ||
        job.top + job.height > 0x10000) {
        return "the rectangle is empty or passes 65,535";
    }
    if (job.source > MDDI_SOURCE_INPUT) {
        return "there is no such source";
    }
    if (job.source == MDDI_SOURCE_SOLID && word[3]) {
        return "word 3 must be 0 for a solid source";
    }
    if (job.source == MDDI_SOURCE_INPUT && (job.address || job.stride)) {
        return "words 2 to 4 must be 0 for the video input";
    }
    if (!job.format_known) {
        return "the format must have a kind, and 1 to 8 bits a component";
    }
    if ((job.format.kind == MDDI_YCRCB || job.source == MDDI_SOURCE_YUYV) &&
        (job.left % 2 || job.dx > 1)) {
        return "pairs must begin in an even column, and skip none";
    }
    if (job.raw && (job.table || !may_be_raw(&job))) {
        return "RAW allows no table, and not this source with this format";
    }
    if (job.table % 4) {
        return "the look-up table's address must be a multiple of 4";
    }
    if (word[8] < MIN_PIXEL_BYTES || word[8] > MAX_PIXEL_BYTES) {
        return "the byte limit must be 4 to 65,513";
    }
    return NULL;
}

static MddiReadiness give_up(MddiController *c, MddiRing *ring,
                             MddiResult result)
{
    ring->result = result;
    c->env->count.input_overflows += result == MDDI_RESULT_OVERFLOW;
    return MDDI_FINISHED;
}

/* A row can go once it is whole, and must have gone when the next one is. */
MddiReadiness mddi_pixels_ready(MddiController *c, MddiRing *ring)
{
    const MddiClcd *input = &c->input;
    uint64_t now_ps = c->env->now_ps, step_ps;
    MddiWait *wait = &ring->wait;
    Job job = job_of(ring->word);

    if (job.source != MDDI_SOURCE_INPUT) {
        return MDDI_READY;
    }
    if (!wait->begun) {
        wait->begun = true;
        wait->limit_ps = now_ps + INPUT_WAIT_PS;
    }
    if (wait->frame_ps && wait->signal_ps != input->first_ps) {
        if (ring->pixels_sent) {
            return give_up(c, ring, MDDI_RESULT_NO_REPLY);
        }
        wait->frame_ps = 0;
    }
    if (!wait->frame_ps) {
        if (input->width != job.width || input->height != job.height ||
            mddi_clcd_next_frame(input, now_ps) > wait->limit_ps) {
            wait->until_ps = wait->limit_ps;
            return now_ps < wait->limit_ps ?
                   MDDI_WAITING : give_up(c, ring, MDDI_RESULT_NO_REPLY);
        }
        wait->frame_ps = mddi_clcd_next_frame(input, now_ps);
        wait->signal_ps = input->first_ps;
    }
    step_ps = job.dy * input->line_ps;
    wait->until_ps = wait->frame_ps + input->row_ps +
                     ring->pixels_sent / job.columns * step_ps;
    if (now_ps > wait->until_ps + step_ps) {
        return give_up(c, ring, MDDI_RESULT_OVERFLOW);
    }
    return now_ps < wait->until_ps ? MDDI_WAITING : MDDI_READY;
}

static bool fetch_input(MddiController *c, const Job *job, uint32_t x,
                        uint32_t y, size_t count)
{
    size_t bytes = mddi_clcd_row_bytes(&c->input);
    uint32_t address = c->input.regs.base + y * bytes;

    /* This read is the PL111's, so a bad one is no fault of the controller. */
    if (!c->env->ops->dma_read(c->env->opaque, address, c->buffer, bytes)) {
        memset(c->buffer, 0, bytes);
    }
    for (size_t i = 0; i < count; i++) {
        mddi_put32(c->samples + 4 * i,
                   mddi_clcd_pixel(&c->input, c->buffer, x + i * job->dx));
    }
    return true;
}

static uint32_t source_pixel(const Job *job, const uint8_t *bytes, size_t x)
{
    uint32_t sample;

    switch (job->source) {
    case MDDI_SOURCE_SOLID:
        return job->address;
    case MDDI_SOURCE_XRGB8888:
        return mddi_get32(bytes + 4 * x);
    case MDDI_SOURCE_RGB565:
        return mddi_from_565(mddi_get16(bytes + 2 * x));
    case MDDI_SOURCE_RGB888:
        return mddi_get24(bytes + 3 * x);
    case MDDI_SOURCE_BYTE:
        return bytes[x] * 0x010101;
    default:
        sample = bytes[2 * x] << 16 | bytes[x / 2 * 4 + 3] << 8 |
                 bytes[x / 2 * 4 + 1];
        return job->raw ? sample : mddi_from_ycrcb(sample);
    }
}

/* Reads columns @x up to @end of row @y, as they are in memory. */
static bool read_span(MddiController *c, const Job *job, uint32_t x,
                      uint32_t end, uint32_t y, uint8_t *to)
{
    static const uint8_t pixel_bytes[] = {
        [MDDI_SOURCE_XRGB8888] = 4,
        [MDDI_SOURCE_RGB565] = 2,
        [MDDI_SOURCE_RGB888] = 3,
        [MDDI_SOURCE_BYTE] = 1,
        [MDDI_SOURCE_YUYV] = 2,
    };
    size_t each = pixel_bytes[job->source];

    return !each ||
           mddi_read_data(c, job->address + (uint64_t)y * job->stride +
                             x * each, to, (end - x) * each);
}

/* Fills c->samples with a run of XRGB8888 pixels, or of raw samples. */
static bool fetch(MddiController *c, const Job *job, uint32_t x, uint32_t y,
                  size_t count)
{
    uint32_t pairs = job->source == MDDI_SOURCE_YUYV;
    uint32_t first = x & ~pairs, last = (x + (count - 1) * job->dx) | pairs;

    if (job->source == MDDI_SOURCE_INPUT) {
        return fetch_input(c, job, x, y, count);
    }
    if (job->source == MDDI_SOURCE_XRGB8888 && job->dx == 1) {
        return read_span(c, job, first, last + 1, y, c->samples);
    }
    if (!read_span(c, job, first, last + 1, y, c->buffer)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        mddi_put32(c->samples + 4 * i,
                   source_pixel(job, c->buffer, x - first + i * job->dx));
    }
    return true;
}

/* In the functions below, a pixel's bytes are blue, green and red. */
static void look_up(uint8_t *p, size_t count, const uint8_t *table)
{
    for (; count; count--, p += 4) {
        for (unsigned i = 0; i < 3; i++) {
            p[i] = table[4 * p[i] + i];
        }
    }
}

static void to_grey(uint8_t *p, size_t count)
{
    for (; count; count--, p += 4) {
        p[0] = (77 * p[2] + 150 * p[1] + 29 * p[0] + 128) >> 8;
    }
}

static void to_index(uint8_t *p, size_t count, unsigned bits)
{
    unsigned red = (bits + 1) / 3, blue = bits / 3, green = bits - red - blue;

    for (; count; count--, p += 4) {
        p[0] = p[2] >> (8 - red) << (green + blue) |
               p[1] >> (8 - green) << blue | p[0] >> (8 - blue);
    }
}

static void to_ycrcb(uint8_t *p, size_t count)
{
    for (size_t i = 0; i < count; i++, p += 4) {
        const uint8_t *mate = i + 1 < count ? p + 4 : p;
        int b = (p[0] + mate[0]) / 2, g = (p[1] + mate[1]) / 2;
        int r = (p[2] + mate[2]) / 2;

        /* The Cr and Cb of a pair's second pixel are never sent. */
        p[2] = ((66 * p[2] + 129 * p[1] + 25 * p[0] + 128) >> 8) + 16;
        p[1] = (112 * r - 94 * g - 18 * b + 128 + (128 << 8)) >> 8;
        p[0] = (-38 * r - 74 * g + 112 * b + 128 + (128 << 8)) >> 8;
    }
}

static void convert(const Job *job, uint8_t *samples, size_t count,
                    const uint8_t *table)
{
    if (job->table) {
        look_up(samples, count, table);
    }
    if (job->format.kind == MDDI_GREY) {
        to_grey(samples, count);
    } else if (job->format.kind == MDDI_MAPPED) {
        to_index(samples, count, job->format.bits[0]);
    } else if (job->format.kind == MDDI_YCRCB) {
        to_ycrcb(samples, count);
    }
}

static bool same_on_wire(const Job *job)
{
    return !job->table && job->dx == 1 &&
           ((job->source == MDDI_SOURCE_RGB565 && job->field == 0x5565) ||
            (job->source == MDDI_SOURCE_RGB888 && job->field == 0x5888));
}

/* Fills in a packet's pixels, and zeros from an error on. */
static bool build_pixels(MddiController *c, const Job *job, uint64_t first,
                         size_t count, size_t bytes)
{
    uint32_t column = first % job->columns, y = first / job->columns * job->dy;
    uint8_t *wire = c->packet + MDDI_VIDEO_DATA;
    uint8_t table[TABLE_BYTES];
    bool good = !job->table ||
                mddi_read_data(c, job->table, table, sizeof(table));
    size_t at = 0;

    for (; good && count; column = 0, y += job->dy) {
        size_t run = mddi_min(count, job->columns - column);

        if (same_on_wire(job)) {
            good = read_span(c, job, column, column + run, y, wire + at / 8);
            at += good * mddi_run_bits(&job->format, run);
        } else if (fetch(c, job, column * job->dx, y, run)) {
            if (!job->raw) {
                convert(job, c->samples, run, table);
            }
            at = mddi_pack(&job->format, wire, at, c->samples, run);
        } else {
            good = false;
        }
        count -= run;
    }
    at = mddi_div_up(at, 8);
    memset(wire + at, 0, bytes - at);
    return good;
}

/* The nearest count at or below this one that splits no pair. */
static size_t whole_pairs(const Job *job, uint64_t sent, size_t count)
{
    return count - (job->format.kind == MDDI_YCRCB && count &&
                    (sent + count) % job->columns % 2);
}

static size_t data_bytes(const Job *job, MddiVideo *video, size_t count)
{
    video->pixels = count;
    return mddi_div_up(mddi_video_bits(&job->format, video), 8);
}

/* Gives @video the pixels of the longest packet that may stand in @room. */
static size_t cut_packet(const Job *job, const MddiRing *ring, MddiVideo *video,
                         uint32_t room)
{
    size_t limit = mddi_min(ring->word[8], mddi_max(room, OVERHEAD) - OVERHEAD);
    uint64_t sent = ring->pixels_sent;
    uint64_t left = job->source == MDDI_SOURCE_INPUT ?
                    job->columns - sent % job->columns :
                    (uint64_t)job->columns * job->rows - sent;
    size_t count = 0, most = mddi_min(left, MDDI_MAX_PIXELS);

    while (count < most) {
        size_t middle = (count + most + 1) / 2;

        if (data_bytes(job, video, middle) <= limit) {
            count = middle;
        } else {
            most = middle - 1;
        }
    }
    count = whole_pairs(job, sent, count);
    while (count && !mddi_fits(&mddi_v0,
                               OVERHEAD + data_bytes(job, video, count),
                               room)) {
        count = whole_pairs(job, sent, count - 1);
    }
    return data_bytes(job, video, count);
}

bool mddi_pixels_begin(MddiController *c, MddiRing *ring, uint32_t room)
{
    Job job = job_of(ring->word);
    MddiVideo video = {
        .format = job.field,
        .attributes = job.attributes,
        .left = job.left,
        .top = job.top,
        .right = job.left + job.width - 1,
        .bottom = job.top + job.height - 1,
        .x = job.left + ring->pixels_sent % job.columns * job.dx,
        .y = job.top + ring->pixels_sent / job.columns * job.dy,
    };
    size_t bytes = cut_packet(&job, ring, &video, room);
    bool good;

    if (!video.pixels) {
        return false;
    }
    good = build_pixels(c, &job, ring->pixels_sent, video.pixels, bytes);
    c->size = mddi_build_video(c->packet, &video, bytes);
    mddi_packet_mark(c->packet, c->link->mode.code);
    if (!good) {
        mddi_spoil_packet(c, ring);
    }
    ring->pixels_sent += video.pixels;
    /* The link charges for bytes, and shallow pixels cost more than theirs. */
    c->env->budget -= video.pixels - mddi_min(video.pixels, bytes);
    return true;
}

bool mddi_pixels_end(MddiController *c, MddiRing *ring)
{
    Job job = job_of(ring->word);

    mddi_controller_send(c);
    if (ring->result != MDDI_RESULT_OK) {
        return true;
    }
    if (ring->pixels_sent < (uint64_t)job.columns * job.rows) {
        return false;
    }
    c->env->count.input_frames += job.source == MDDI_SOURCE_INPUT;
    return true;
}
