/* SPDX-License-Identifier: MIT */
/* Runs a file of frames through the port, timing every call. emulation/runs.py is the other side.
 *
 *   frames.bin   in: header_t, then pairs of int32 counts
 *   events.bin   a row of int32 for each event and episode, as stream/host/pipeline.py gives them
 *   ticks.bin    uint32: three calibration calls, then the start, each push and each flush
 *   memory.bin   board_memory_t, then the stream's last state
 *
 * A push is of one frame. With -DFRAMES_A_PUSH=N, it is bs_push_block of N.
 */
#include "beatstream.h"
#include "board.h"
#include "core/machine.h"

#ifndef FRAMES_A_PUSH
#define FRAMES_A_PUSH 1
#endif

#define BLOCK 128
#define FRAMES_A_READ ((BLOCK / 2 + FRAMES_A_PUSH - 1) / FRAMES_A_PUSH * FRAMES_A_PUSH)
#define EPISODE_ROW 7
#define REFUSED 10 /* the exit status, with the bs_status_t added */
#define MOST_REPORTS (16 + FRAMES_A_PUSH / 2) /* in one call */

typedef void call_t(bs_stream_t *stream, int32_t first, int32_t second);

typedef struct {
    int32_t lead_count;
    uint32_t clock; /* the first value of every counter that wraps */
    int32_t rate_millihertz, counts_per_volt, adc_min, adc_max;
} header_t;

typedef struct {
    int file;
    size_t count;
    uint32_t words[BLOCK];
} output_t;

static bs_stream_t stream;
static bs_settings_t settings;
static bs_status_t status;
static output_t events, ticks;
static int32_t frames[FRAMES_A_READ][2];

/* The handlers are timed with their call, so they only keep what they are given. */
static struct {
    bool is_episode;
    uint32_t taken; /* within a block, the frames pushed by then */
    union {
        bs_event_t event;
        bs_episode_report_t episode;
    } is;
} reports[MOST_REPORTS], *next_report = reports;

static void keep_event(void *context, const bs_event_t *event, uint32_t position)
{
    (void)context, (void)position;
    if (FRAMES_A_PUSH > 1)
        next_report->taken = bs_frames_taken(bs_machine(&stream));
    next_report->is_episode = false;
    next_report++->is.event = *event;
}

static void keep_episode(void *context, const bs_episode_report_t *episode)
{
    (void)context;
    if (FRAMES_A_PUSH > 1)
        next_report->taken = bs_frames_taken(bs_machine(&stream));
    next_report->is_episode = true;
    next_report++->is.episode = *episode;
}

static void drain(output_t *output)
{
    board_write(output->file, output->words, output->count * sizeof(uint32_t));
    output->count = 0;
}

static void put(output_t *output, uint32_t word)
{
    output->words[output->count++] = word;
    if (output->count == BLOCK)
        drain(output);
}

/* One copy of this code times everything, so that its own share can be taken off. */
static __attribute__((noinline)) void timed(call_t *volatile call, int32_t first, int32_t second)
{
    uint32_t start = board_ticks();
    call(&stream, first, second);
    put(&ticks, (board_ticks() - start) & BOARD_TICK_MASK);
}

static void nothing(bs_stream_t *unused, int32_t first, int32_t second)
{
    (void)unused, (void)first, (void)second;
}

static void spin(bs_stream_t *unused, int32_t rounds, int32_t times)
{
    (void)unused;
    board_spin((uint32_t)(rounds * times));
}

static void start(bs_stream_t *self, int32_t first, int32_t second)
{
    (void)first, (void)second;
    status = bs_start(self, &settings);
}

static void flush(bs_stream_t *self, int32_t first, int32_t second)
{
    (void)first, (void)second;
    bs_flush(self);
}

static void push_block(bs_stream_t *self, int32_t first_frame, int32_t count)
{
    bs_push_block(self, frames[first_frame], (size_t)count);
}

/* Returns how many it has pushed of the frames from `first` up to `end`. */
static uint32_t push(int32_t first, int32_t end)
{
    if (FRAMES_A_PUSH == 1) {
        timed(bs_push_counts, frames[first][0], frames[first][1]);
        return 1;
    }
    int32_t count = bs_min(end - first, FRAMES_A_PUSH);
    for (int32_t k = 0; settings.lead_count == 1 && k < count; k++) /* a block has no gaps */
        frames[first + k / 2][k % 2] = frames[first + k][0];
    timed(push_block, first, count);
    return (uint32_t)count;
}

static void put_row(int32_t kind, uint32_t frame, const int32_t *rest)
{
    put(&events, (uint32_t)kind);
    put(&events, frame);
    for (int k = 0; k < 5; k++)
        put(&events, (uint32_t)rest[k]);
}

static void put_reports(uint32_t taken, uint32_t clock)
{
    for (int k = 0; &reports[k] < next_report; k++) {
        if (FRAMES_A_PUSH > 1)
            taken = reports[k].taken - clock;
        uint32_t frame = taken ? taken - 1 : 0, latest = clock + taken - 1;
        const bs_event_t *event = &reports[k].is.event;
        const bs_episode_report_t *episode = &reports[k].is.episode;
        if (reports[k].is_episode)
            put_row(EPISODE_ROW, frame,
                    (int32_t[]){bs_elapsed(latest, episode->start), episode->kind,
                                episode->ended ? bs_elapsed(latest, episode->end) : -1, 0,
                                episode->beats});
        else
            put_row(event->kind, frame,
                    (int32_t[]){event->age, event->label, event->confidence, event->symbol,
                                event->previous_rr});
    }
    next_report = reports;
}

int main(void)
{
    header_t header;
    int input = board_open("frames.bin");
    events.file = board_create("events.bin");
    ticks.file = board_create("ticks.bin");
    timed(nothing, 0, 0);
    timed(spin, CALIBRATION_ROUNDS, 1);
    timed(spin, CALIBRATION_ROUNDS, 2);
    if (board_read(input, &header, sizeof header) != sizeof header)
        return 1;
    settings = (bs_settings_t){&bs_default_model,
                               header.lead_count,
                               header.rate_millihertz,
                               header.counts_per_volt,
                               header.adc_min,
                               header.adc_max,
                               keep_event,
                               keep_episode,
                               NULL};
    timed(start, 0, 0);
    if (status != BS_OK)
        return REFUSED + (int)status;
    bs_machine_t *machine = bs_machine(&stream);
    machine->core.now = machine->core.tick = machine->front_end.taken = header.clock;
    uint32_t taken = 0;
    for (size_t size; (size = board_read(input, frames, sizeof frames)) > 0;)
        for (int32_t k = 0, end = (int32_t)(size / sizeof frames[0]); k < end; k += FRAMES_A_PUSH) {
            taken += push(k, end);
            put_reports(taken, header.clock);
        }
    while (machine->core.ending < BS_FLUSH_FRAMES) { /* so that only timed calls run the port */
        timed(flush, 0, 0);
        put_reports(taken, header.clock);
    }
    drain(&events);
    drain(&ticks);

    board_memory_t memory = board_memory();
    int output = board_create("memory.bin");
    board_write(output, &memory, sizeof memory);
    board_write(output, &stream, sizeof stream);
    return 0;
}
