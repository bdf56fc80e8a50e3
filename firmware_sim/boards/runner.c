/* Runs a file of frames through the port, timing every call. toolchain/runs.py is the other side.
 *
 *   frames.bin   in: the lead count and the clock's first value as uint32, then pairs of int16
 *   events.bin   a row of uint32 an event, in the columns of stream/machine.py
 *   ticks.bin    uint32: three calibration calls, then init, each push and each flush
 *   memory.bin   board_memory_t, then the stream's last state
 */
#include "beatstream.h"
#include "board.h"

#define BLOCK 128
#define EPISODE_ROW 7

typedef int call_t(bs_stream_t *stream, int16_t first, int16_t second);

typedef struct {
    int file;
    size_t count;
    uint32_t words[BLOCK];
} output_t;

static bs_stream_t stream;
static output_t events, ticks;
static uint32_t frames_taken;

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
static __attribute__((noinline)) int timed(call_t *volatile call, int16_t first, int16_t second)
{
    uint32_t start = board_ticks();
    int result = call(&stream, first, second);
    put(&ticks, (board_ticks() - start) & BOARD_TICK_MASK);
    return result;
}

static int nothing(bs_stream_t *unused, int16_t first, int16_t second)
{
    (void)unused, (void)first, (void)second;
    return 0;
}

static int spin(bs_stream_t *unused, int16_t rounds, int16_t times)
{
    (void)unused;
    board_spin((uint32_t)(rounds * times));
    return 0;
}

static int init(bs_stream_t *self, int16_t lead_count, int16_t unused)
{
    (void)unused;
    return (int)bs_init(self, lead_count);
}

static int flush(bs_stream_t *self, int16_t first, int16_t second)
{
    (void)first, (void)second;
    return bs_flush(self);
}

static void take(call_t *call, int16_t first, int16_t second)
{
    int count = timed(call, first, second);
    for (const bs_event_t *event = bs_events(&stream); count--; event++) {
        put(&events, (uint32_t)event->kind);
        put(&events, frames_taken);
        put(&events, (uint32_t)event->age);
        put(&events, (uint32_t)event->label);
        put(&events, (uint32_t)event->confidence);
        put(&events, (uint32_t)event->symbol);
        put(&events, (uint32_t)event->previous_rr);
    }
    for (int k = 0; k < stream.core.episode_count; k++) {
        const bs_episode_t *episode = &stream.core.episodes[k];
        put(&events, EPISODE_ROW);
        put(&events, frames_taken);
        put(&events, (uint32_t)episode->start_age);
        put(&events, (uint32_t)episode->kind);
        put(&events, (uint32_t)episode->end_age);
        put(&events, 0);
        put(&events, (uint32_t)episode->beats);
    }
    frames_taken++;
}

int main(void)
{
    static int16_t frames[BLOCK][2];
    struct {
        uint32_t lead_count, clock;
    } header;
    int input = board_open("frames.bin");
    events.file = board_create("events.bin");
    ticks.file = board_create("ticks.bin");
    timed(nothing, 0, 0);
    timed(spin, CALIBRATION_ROUNDS, 1);
    timed(spin, CALIBRATION_ROUNDS, 2);
    if (board_read(input, &header, sizeof header) != sizeof header ||
        timed(init, (int16_t)header.lead_count, 0) != BS_OK)
        return 1;
    stream.core.now = stream.core.tick = header.clock;
    for (size_t size; (size = board_read(input, frames, sizeof frames)) > 0;)
        for (size_t k = 0; k < size / sizeof frames[0]; k++)
            take(bs_push, frames[k][0], frames[k][1]);
    while (!bs_ended(&stream))
        take(flush, 0, 0);
    drain(&events);
    drain(&ticks);

    board_memory_t memory = board_memory();
    int output = board_create("memory.bin");
    board_write(output, &memory, sizeof memory);
    board_write(output, &stream, sizeof stream);
    return 0;
}
