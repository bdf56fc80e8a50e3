/* SPDX-License-Identifier: MIT */
#include "dominance.h"

#include "templates.h"

void bs_elect_dominant(bs_bank_t *bank, int16_t slot)
{
    bs_template_t *challenger = &bank->templates[slot];
    bs_template_t *holder = &bank->templates[bank->dominant];
    bank->absence = bs_i16(slot == bank->dominant ? 0 : bs_min(bank->absence + 1, 16));
    challenger->reign = bs_i16(bs_min(challenger->reign + (slot == bank->dominant), BS_LONG_REIGN));
    int32_t narrower = bs_clamp(4 * (holder->width - challenger->width), -5 * BS_ONE / 2,
                                5 * BS_ONE / 2);
    int32_t later = 6 * (bs_min(challenger->timing, 0) - bs_min(holder->timing, 0));
    int32_t merit = narrower + bs_clamp(later, -3 * BS_ONE, 3 * BS_ONE);
    if (bank->held && merit < BS_ONE) {
        holder->count = bs_i16(bs_max(holder->count, challenger->count));
        bank->absence = 0;
        return;
    }
    if (challenger->reign == BS_LONG_REIGN && narrower < 0)
        merit -= narrower;
    if (holder->beats < 3) /* it may have been an artefact */
        merit = bs_max(merit, -BS_ONE);
    /* As good a beat that has taken over for good means that the electrodes have moved. */
    if (merit > -BS_ONE / 2)
        merit += bs_max(bank->absence - 7, 0) * BS_ONE;
    if (bs_log2(challenger->count) - bs_log2(holder->count) + merit > BS_ONE / 2 &&
        challenger->beats > 1) {
        bank->dominant = slot;
        bank->absence = 0;
        bs_revise(bank);
    }
}

/* A paced or blocked beat that comes back may fall into a template beside its old one. A wider one
 * does not inherit, or fusion beats would pass the sinus beat's reign on to the V. */
static void inherit_reign(bs_core_t *core, bs_template_t *own)
{
    for (int other = 0; other < BS_SLOTS; other++) {
        const bs_template_t *former = &core->bank.templates[other];
        if (other == core->bank.dominant || former->reign != BS_LONG_REIGN)
            continue;
        int32_t likeness = 0;
        for (int index = 0; index < BS_LEADS(core); index++)
            likeness += core->qualities[index].weight *
                        (bs_dot(own->shape[index], former->shape[index], BS_POINTS) >> 12);
        if (likeness >= BS_KINDRED * BS_ONE && own->width - former->width < BS_WIDER)
            own->reign = BS_LONG_REIGN;
    }
}

/* Whether the last intervals are as even, and of such a rate, as a pacemaker makes them. */
static bool is_paced(const bs_rr_t *rr)
{
    int32_t low = INT16_MAX, high = 0;
    for (int k = 0; k < BS_PACED_BEATS - 1; k++) {
        low = bs_min(low, rr->recent[k]);
        high = bs_max(high, rr->recent[k]);
    }
    return high - low <= BS_PACED_SCATTER && low >= BS_FASTEST_PACING && low <= BS_SLOWEST_PACING;
}

void bs_heed_label(bs_core_t *core, const bs_beat_t *beat)
{
    bs_bank_t *bank = &core->bank;
    if (beat->found.slot == bank->dominant) {
        bank->v_run = bank->held = bank->held_for = 0;
        return;
    }
    bs_template_t *own = &bank->templates[beat->found.slot];
    const bs_template_t *holder = &bank->templates[bank->dominant];
    bank->v_run = bs_i16(beat->label == BS_LABEL_V ? bs_min(bank->v_run + 1, 8) : bank->v_run >> 1);
    if (beat->label == BS_LABEL_V && beat->confidence >= BS_SURE_V && own->trust < BS_V_TRUST)
        own->trust = BS_V_TRUST;
    bank->held_for = bs_i16(bs_min(bank->held_for + bank->held, BS_LONGEST_HOLD));
    bool wider = own->width - holder->width >= BS_WIDER;
    bool fast =
        beat->previous_rr > 0 && beat->previous_rr < BS_TACHYCARDIA && own->timing < BS_PREMATURE;
    bool slow = own->timing > BS_SINUS_BAND;
    bool escaping =
        slow && core->rr.scatter > BS_PACED_SCATTER && core->rr.scatter < BS_FIBRILLATING_SCATTER;
    bool lasting = wider && (fast || escaping);
    bool overdue = bank->held_for >= BS_LONGEST_HOLD >> !(fast || slow) && !lasting;
    if (bs_max(bank->absence, bank->v_run) >= BS_PACED_BEATS && is_paced(&core->rr)) {
        own->reign = BS_LONG_REIGN;
        fast = false;
    }
    if (own->timing >= BS_PREMATURE && own->reign < BS_LONG_REIGN) {
        inherit_reign(core, own);
        if (overdue)
            own->reign = BS_LONG_REIGN;
    }
    bool foreign = fast || own->reign < BS_LONG_REIGN;
    bool unlike =
        beat->found.dominant.overall < BS_UNLIKE && (wider || bs_abs(own->timing) > BS_OFF_TIME);
    bool racing = fast && bank->v_run >= BS_PACED_BEATS;
    bool may_begin = (unlike || racing) && holder->beats >= 8 && holder->trust >= BS_TRUSTED;
    bank->held = bank->v_run >= 2 && foreign && !overdue && (bank->held || may_begin);
}
