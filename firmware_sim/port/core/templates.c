#include "templates.h"

#include "filters.h"

static int32_t length(const int16_t *points)
{
    return bs_sqrt(bs_dot(points, points, BS_POINTS));
}

/* Writes an even `count` of slopes a tick apart, for a beat that lines up at the time `at`. */
static BS_FAST void read_slopes(const int16_t *trace, uint32_t at, int count, int16_t *slopes)
{
    uint32_t time = at - (BS_TICK * BS_POINTS_BEFORE + 1);
    int32_t first = trace[time & BS_TRACE_MASK];
    for (const int16_t *end = slopes + count; slopes != end; slopes += 2) {
        int32_t second = trace[(time += BS_TICK) & BS_TRACE_MASK];
        slopes[0] = BS_SATURATE(second - first, BS_SLOPE_LIMIT);
        first = trace[(time += BS_TICK) & BS_TRACE_MASK];
        slopes[1] = BS_SATURATE(first - second, BS_SLOPE_LIMIT);
    }
}

BS_SMALL void bs_load_window(bs_bank_t *bank, const bs_conditioner_t *leads, int count, uint32_t at)
{
    for (int index = 0; index < count; index++) {
        int16_t *window = bank->window[index];
        for (int phase = 0; phase < BS_TICK; phase++)
            read_slopes(leads[index].trace, bs_after(at, phase - BS_TICK * (BS_REACH + 1)),
                        BS_WINDOW_POINTS, &window[phase * BS_WINDOW_POINTS]);
        bank->window_norm[index] = length(&window[bs_window_start(0)]);
    }
}

/* A cheap stand-in for the weighted correlation, good for ranking shifts and templates. */
static BS_FAST int32_t agreement(const bs_bank_t *bank, const bs_quality_t *qualities, int count,
                                 int slot, int32_t shift)
{
    uint32_t start = bs_window_start(shift);
    int32_t total = 0;
    for (int index = 0; index < count; index++) {
        int32_t product =
            bs_dot(&bank->window[index][start], bank->templates[slot].shape[index], BS_POINTS);
        int32_t size = product / (bank->window_norm[index] + 1); /* rounds towards zero */
        total += qualities[index].weight * bs_clamp(size, -2 * BS_UNIT, 2 * BS_UNIT);
    }
    return total;
}

/* Slides a template over the loaded window, tick by tick and then to the sample. */
static BS_FAST void line_up(const bs_bank_t *bank, const bs_quality_t *qualities, int count,
                            int slot, uint32_t at, bs_fit_t *fit)
{
    int32_t best = 0, best_score = INT32_MIN, centre = 0;
    for (int trial = -BS_REACH; trial <= BS_REACH + 2; trial++) {
        int32_t shift = trial <= BS_REACH ? BS_TICK * trial : centre + 2 * (trial - BS_REACH) - 3;
        int32_t score = agreement(bank, qualities, count, slot, shift);
        if (score > best_score) {
            best = shift;
            best_score = score;
        }
        if (trial == BS_REACH)
            centre = best;
    }
    int32_t overall = 0;
    for (int index = 0; index < count; index++) {
        const int16_t *points = &bank->window[index][bs_window_start(best)];
        int32_t size = length(points);
        int32_t product = bs_dot(points, bank->templates[slot].shape[index], BS_POINTS);
        fit->correlation[index] = bs_i16(bs_cosine(product, size, BS_UNIT));
        fit->size[index] = bs_i16(bs_log2(size));
        overall += qualities[index].weight * fit->correlation[index];
    }
    fit->overall = bs_i16(overall >> 8);
    fit->slot = bs_i16(slot);
    fit->at = bs_after(at, best);
}

BS_SMALL void bs_match(const bs_bank_t *bank, const bs_quality_t *qualities, int count,
                       bs_candidate_t *beat)
{
    beat->revision = bank->revision;
    line_up(bank, qualities, count, bank->dominant, beat->anchor, &beat->dominant);
    int rival = BS_NO_SLOT;
    int32_t rival_score = 0;
    for (int slot = 0; beat->dominant.overall < BS_SAME_SHAPE && slot < BS_SLOTS; slot++) {
        if (slot == bank->dominant || !bank->templates[slot].beats)
            continue;
        int32_t score = agreement(bank, qualities, count, slot, 0);
        if (score > rival_score) {
            rival = slot;
            rival_score = score;
        }
    }
    if (rival != BS_NO_SLOT)
        line_up(bank, qualities, count, rival, beat->anchor, &beat->nearest);
    /* The dominant keeps a near tie, or noise would split its beats among copies of it. */
    if (rival == BS_NO_SLOT ||
        2 * (BS_UNIT - beat->dominant.overall) <= 3 * (BS_UNIT - beat->nearest.overall))
        beat->nearest = beat->dominant;
}

/* Q8 log2 of the beat's area over its total rise and fall: a time scale, in ticks. */
static BS_FAST int32_t shape_width(const int16_t *points)
{
    int32_t tilt = 0, travel = 1;
    for (int k = 0; k < BS_POINTS; k++) {
        tilt += points[k];
        travel += bs_abs(points[k]);
    }
    int32_t height = 0, area = 0;
    for (int k = 0; k < BS_POINTS; k++) {
        height += BS_POINTS * points[k] - tilt;
        area += bs_abs(height);
    }
    return bs_clamp(bs_log2(area) - bs_log2(BS_POINTS * travel), -2 * BS_ONE, 4 * BS_ONE);
}

/* Moves a unit-length shape 2^-shift of the way to that of `points`, and restores its length. */
static BS_FAST void blend_shape(int16_t *shape, const int16_t *points, int32_t shift)
{
    int32_t scale = (BS_UNIT << 14) / (length(points) + 1);
    for (int k = 0; k < BS_POINTS; k++)
        shape[k] = bs_approach(shape[k], (points[k] * scale) >> 14, shift);
    scale = (BS_UNIT << 14) / (length(shape) + 1);
    for (int k = 0; k < BS_POINTS; k++)
        shape[k] = bs_i16((shape[k] * scale + (1 << 13)) >> 14);
}

void bs_revise(bs_bank_t *bank)
{
    bank->revision = bs_i16((bank->revision + 1) & INT16_MAX);
}

/* Empties the least used slot, sparing the dominant. */
static int16_t free_slot(bs_bank_t *bank)
{
    int least = bank->dominant;
    if (bank->templates[least].beats) {
        least = (least + 1) % BS_SLOTS;
        for (int slot = 0; slot < BS_SLOTS; slot++)
            if (slot != bank->dominant &&
                bank->templates[slot].count < bank->templates[least].count)
                least = slot;
    }
    bank->templates[least].beats = 0;
    bank->templates[least].count = 0;
    bs_revise(bank);
    return bs_i16(least);
}

BS_SMALL void bs_learn(bs_bank_t *bank, const bs_conditioner_t *leads,
                       const bs_quality_t *qualities, int count, bs_candidate_t *beat,
                       int32_t timing)
{
    int32_t distance = BS_UNIT - beat->nearest.overall;
    if (distance <= bs_clamp(3 * bank->mismatch, BS_TIGHTEST, BS_LOOSEST)) {
        beat->slot = beat->nearest.slot;
        beat->at = beat->nearest.at;
    } else {
        beat->slot = free_slot(bank);
        beat->at = beat->anchor;
    }
    bank->mismatch =
        bs_approach(bank->mismatch, bs_min(distance, 2 * bank->mismatch + BS_TIGHTEST), 4);
    bs_template_t *own = &bank->templates[beat->slot];
    own->beats = bs_i16(bs_min(own->beats + 1, 255));
    int32_t shift = bs_min(bs_top_bit(own->beats), 3);
    int32_t width = 0;
    for (int index = 0; index < count; index++) {
        int16_t *points = bank->window[index];
        read_slopes(leads[index].trace, beat->at, BS_POINTS, points);
        /* A noisy lead teaches slowly, so that a template outlasts the noise. */
        int32_t pace = shift == 3 && qualities[index].clarity < 2 * BS_ONE ? shift + 2 : shift;
        blend_shape(own->shape[index], points, pace);
        own->size[index] = bs_approach(own->size[index], beat->nearest.size[index], pace);
        width += qualities[index].weight * shape_width(points);
    }
    beat->width = bs_i16(width >> 8);
    own->width = bs_approach(own->width, beat->width, shift);
    own->timing = bs_approach(own->timing, timing, shift);
    own->trust = bs_approach(own->trust, beat->score, shift);
    for (int slot = 0; slot < BS_SLOTS; slot++) {
        bs_template_t *each = &bank->templates[slot];
        each->count = bs_i16(each->count - ((each->count + 127) >> BS_FORGETTING));
    }
    own->count = bs_i16(own->count + BS_BEAT_WEIGHT);
}
